import { hmac } from '@noble/hashes/hmac.js';
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import { sha224, sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import type { CHash } from '@noble/hashes/utils.js';
import { Buffer } from 'builtin:buffer';
import { crypto } from 'builtin:random';
import { runtime } from 'builtin:runtime';
import { Transform } from 'builtin:stream';
import { nodeError } from '../runtime/node-error.js';
import { asBuffer, present, toBuffer } from './parts/bytes.js';

type State = { update(bytes: Uint8Array): unknown; digest(): Uint8Array; clone(): State };
type Done<T> = (error: null, value: T) => void;

const ALGORITHMS: Record<string, CHash> = { md5, sha1, sha224, sha256, sha384, sha512 };
// The most that `getRandomValues` fills at once.
const RANDOM_BYTES = 65_536;

function algorithm(name: string): CHash {
  const key = name.toLowerCase().replace(/^rsa-|-/g, '');
  if (Object.hasOwn(ALGORITHMS, key)) return ALGORITHMS[key];
  throw nodeError('ERR_OSSL_EVP_UNSUPPORTED', `Digest method not supported: ${name}`);
}

class Hash extends Transform {
  readonly #state: State;
  #result: Uint8Array | undefined;

  constructor(state: State) {
    super();
    this.#state = state;
  }

  update(data: unknown, encoding?: string): this {
    if (this.#result) throw nodeError('ERR_CRYPTO_HASH_FINALIZED', 'Digest already called');
    this.#state.update(toBuffer(data, encoding));
    return this;
  }

  digest(encoding?: string): string | Buffer {
    return present((this.#result ??= this.#state.digest()), encoding);
  }

  copy(): Hash {
    return new Hash(this.#state.clone());
  }

  override _transform(chunk: Buffer, _encoding: string, done: () => void): void {
    this.update(chunk);
    done();
  }

  override _flush(done: Done<unknown>): void {
    done(null, this.digest());
  }
}

function randomFillSync<View extends ArrayBufferView>(view: View, offset = 0, size = view.byteLength - offset): View {
  const bytes = asBuffer(view).subarray(offset, offset + size);
  for (let at = 0; at < bytes.length; at += RANDOM_BYTES) {
    bytes.set(crypto.getRandomValues(new Uint8Array(Math.min(RANDOM_BYTES, bytes.length - at))), at);
  }
  return view;
}

function randomInt(...bounds: number[]): number {
  const [min, max] = bounds.length > 1 ? bounds : [0, bounds[0]];
  const span = max - min;
  if (!Number.isInteger(span) || span <= 0 || span >= 2 ** 48)
    throw nodeError('ERR_OUT_OF_RANGE', 'The range is not valid', RangeError);
  // Drawing again above the last whole multiple keeps every value equally likely.
  for (;;) {
    const drawn = randomFillSync(Buffer.alloc(6)).readUIntBE(0, 6);
    if (drawn < 2 ** 48 - (2 ** 48 % span)) return min + (drawn % span);
  }
}

function pbkdf2Sync(password: unknown, salt: unknown, c: number, dkLen: number, digest: string): Buffer {
  return asBuffer(pbkdf2(algorithm(digest), toBuffer(password), toBuffer(salt), { c, dkLen }));
}

/** With a callback as its last argument, the function hands its result to that instead. */
function optionallyAsync<Args extends unknown[], T>(
  compute: (...args: Args) => T,
): (...args: unknown[]) => T | undefined {
  return (...args) => {
    const done = typeof args.at(-1) === 'function' ? (args.pop() as Done<T>) : undefined;
    const value = compute(...(args as Args));
    if (done) runtime.later(() => done(null, value));
    return done ? undefined : value;
  };
}

export default {
  getHashes: (): string[] => Object.keys(ALGORITHMS),
  createHash: (name: string): Hash => new Hash(algorithm(name).create()),
  createHmac: (name: string, key: unknown): Hash => new Hash(hmac.create(algorithm(name), toBuffer(key))),
  hash: (name: string, data: unknown, encoding = 'hex'): unknown => present(algorithm(name)(toBuffer(data)), encoding),
  pbkdf2Sync,
  pbkdf2: optionallyAsync(pbkdf2Sync),
  randomFillSync,
  randomFill: optionallyAsync(randomFillSync),
  randomBytes: optionallyAsync((size: number) => randomFillSync(Buffer.alloc(size))),
  randomInt: optionallyAsync(randomInt),
  getRandomValues: randomFillSync,
  randomUUID(): string {
    const bytes = randomFillSync(Buffer.alloc(16));
    bytes[6] = (bytes[6] & 0x0f) | 0x40;
    bytes[8] = (bytes[8] & 0x3f) | 0x80;
    return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  },
  timingSafeEqual(first: ArrayBufferView, second: ArrayBufferView): boolean {
    const [left, right] = [asBuffer(first), asBuffer(second)];
    if (left.length !== right.length) {
      throw nodeError(
        'ERR_CRYPTO_TIMING_SAFE_EQUAL_LENGTH',
        'Input buffers must have the same byte length',
        RangeError,
      );
    }
    return left.reduce((difference, byte, index) => difference | (byte ^ right[index]), 0) === 0;
  },
  webcrypto: crypto,
  subtle: crypto.subtle,
};
