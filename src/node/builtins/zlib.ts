import { Buffer } from 'builtin:buffer';
import { runtime } from 'builtin:runtime';
import { type DeflateOptions, deflateSync, gzipSync, Inflate, zlibSync } from 'fflate';
import { extendCrc32 } from '../../commands/archive/lib/formats/crc32.js';
import type { InflateState } from '../../commands/archive/lib/formats/deflate.js';
import { nodeError, unsupported } from '../runtime/node-error.js';
import { asBuffer, toBuffer } from './parts/bytes.js';

type Options = { level?: number; dictionary?: unknown };
type Converter = (input: Buffer, options: DeflateOptions) => Uint8Array;

const GZIP_FLAGS = { headerCrc: 2, extra: 4, name: 8, comment: 16 };
const ADLER_MODULUS = 65_521;

const damaged = (message: string): Error => nodeError('Z_DATA_ERROR', message);
const cutOff = (): Error => nodeError('Z_BUF_ERROR', 'unexpected end of file');
const isGzip = (input: Buffer): boolean => input[0] === 0x1f && input[1] === 0x8b;

/** One stream's content, and whatever follows it, which must be `trailerBytes` at least. */
function expand(input: Uint8Array, trailerBytes: number): [output: Buffer, rest: Buffer] {
  let output: Uint8Array = new Uint8Array(0);
  const stream = new Inflate((chunk) => (output = chunk));
  try {
    stream.push(input);
  } catch {
    throw damaged('invalid compressed data');
  }
  const { s: state, p: unread } = stream as unknown as InflateState;
  const rest = unread.subarray(state.p > 0 ? 1 : 0);
  if (!state.f || state.l || rest.length < trailerBytes) throw cutOff();
  return [asBuffer(output), asBuffer(rest)];
}

function crc32(data: unknown, crc = 0): number {
  return extendCrc32(toBuffer(data), crc);
}

function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (const byte of bytes) high = (high + (low = (low + byte) % ADLER_MODULUS)) % ADLER_MODULUS;
  return high * 65_536 + low;
}

// fflate's own readers of these two formats check no checksum.
function gunzip(input: Buffer): Buffer {
  if (!isGzip(input)) throw input.length < 2 ? cutOff() : damaged('incorrect header check');
  const members: Buffer[] = [];
  for (let member = input; isGzip(member); ) {
    const flags = member[3];
    let at = flags & GZIP_FLAGS.extra ? 12 + member[10] + member[11] * 256 : 10;
    for (const text of [GZIP_FLAGS.name, GZIP_FLAGS.comment])
      if (flags & text) at = member.indexOf(0, at) + 1 || member.length;
    const [output, rest] = expand(member.subarray(at + (flags & GZIP_FLAGS.headerCrc)), 8);
    if (rest.readUInt32LE(0) !== crc32(output)) throw damaged('incorrect data check');
    members.push(output);
    member = rest.subarray(8);
  }
  return Buffer.concat(members);
}

function inflate(input: Buffer): Buffer {
  if (input.length < 2) throw cutOff();
  if ((input[0] & 15) !== 8 || input.readUInt16BE(0) % 31 !== 0) throw damaged('incorrect header check');
  const [output, rest] = expand(input.subarray(2), 4);
  if (rest.readUInt32BE(0) !== adler32(output)) throw damaged('incorrect data check');
  return output;
}

const CONVERTERS: Record<string, Converter> = {
  gzip: (input, options) => gzipSync(input, { ...options, mtime: 0 }),
  deflate: zlibSync,
  deflateRaw: deflateSync,
  gunzip,
  inflate,
  inflateRaw: (input) => expand(input, 0)[0],
  unzip: (input) => (isGzip(input) ? gunzip(input) : inflate(input)),
};

function variants(name: string, converter: Converter): [string, unknown][] {
  const sync = (data: unknown, { level = -1, dictionary }: Options = {}): Buffer => {
    if (dictionary) unsupported("zlib's dictionary")();
    return asBuffer(converter(toBuffer(data), { level: (level < 0 ? 6 : level) as DeflateOptions['level'] }));
  };
  const later = (data: unknown, ...rest: unknown[]): void => {
    const done = rest.pop() as (error: unknown, output?: Buffer) => void;
    const converted = Promise.resolve().then(() => sync(data, rest[0] as Options));
    runtime.when(converted, (output) => done(null, output), done);
  };
  // It serves as a constructor too.
  function stream(options?: Options): unknown {
    const chunks: Buffer[] = [];
    return new (runtime.builtin<typeof import('builtin:stream')>('stream').Transform)({
      transform(chunk: Buffer, _encoding, done) {
        chunks.push(chunk);
        done();
      },
      flush: (done) => later(Buffer.concat(chunks), options, done),
    });
  }
  const type = name[0].toUpperCase() + name.slice(1);
  return [
    [`${name}Sync`, sync],
    [name, later],
    [`create${type}`, stream],
    [type, stream],
  ];
}

const BROTLI = ['brotliCompress', 'brotliDecompress'].map((name) => [name, unsupported('Brotli')] as const);

export default {
  ...Object.fromEntries(
    [...Object.entries(CONVERTERS), ...BROTLI].flatMap(([name, converter]) => variants(name, converter)),
  ),
  crc32,
  constants: {
    Z_NO_COMPRESSION: 0,
    Z_BEST_SPEED: 1,
    Z_BEST_COMPRESSION: 9,
    Z_DEFAULT_COMPRESSION: -1,
    Z_SYNC_FLUSH: 2,
    Z_FINISH: 4,
  },
};
