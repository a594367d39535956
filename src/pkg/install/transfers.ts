import { sha1 } from '@noble/hashes/legacy.js';
import { sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import { expansionMeter } from '../../commands/archive/lib/formats/byte-reader.js';
import type { Network } from '../../kernel/network.js';
import type { Process } from '../../kernel/process/process.js';
import { download, HttpStatusError } from '../../node/download.js';
import { packageNetwork } from '../network.js';
import { isRecord, parseJson } from '../../node/package-files.js';
import type { Meter } from './files.js';
import { platformMismatch } from './versions.js';

/** Strongest first. */
export const HASHES = { sha512, sha384, sha256, sha1 };

const MOST_AT_ONCE = 8;
const HASHED_PER_STEP = 256 * 1024;

/** The downloads of one install: a few at a time, counted, and bounded as a whole by `limits.archiveBytes`. */
export class Transfers {
  readonly process: Process;
  readonly meter: Meter;
  /** What the user is told once the downloads are over. */
  readonly warnings: Set<string> = new Set();
  /** Names that are taken whatever their platform. Release 0.1 installed such packages, and they must still run. */
  readonly tolerated: Set<unknown> = new Set();
  readonly #network: Network;
  readonly #onProgress: ((downloads: number, bytes: number) => void) | undefined;
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #done = 0;
  #bytes = 0;

  constructor(process: Process, onProgress?: (downloads: number, bytes: number) => void) {
    this.process = process;
    this.meter = expansionMeter(process.kernel.limits);
    this.#network = packageNetwork(process);
    this.#onProgress = onProgress;
  }

  async bytes(url: string, headers?: HeadersInit): Promise<Uint8Array> {
    if (this.#running < MOST_AT_ONCE) this.#running++;
    else await this.process.waitFor(new Promise<void>((start) => this.#waiting.push(start)));
    try {
      const { bytes } = await download(this.process, this.#network, url, headers);
      this.#onProgress?.(++this.#done, (this.#bytes += bytes.length));
      return bytes;
    } finally {
      // The turn goes straight to the next in line. Once the process has ended, none starts.
      const next = this.process.revoked ? undefined : this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  /** Why the package is not for this machine, and so need not be downloaded. */
  mismatch(manifest: Record<string, unknown>): string | undefined {
    return this.tolerated.has(manifest.name) ? undefined : platformMismatch(manifest);
  }

  /** Gives nothing for a 404. */
  async json(url: string, headers?: HeadersInit): Promise<Record<string, unknown> | undefined> {
    try {
      const json = parseJson(await this.bytes(url, headers));
      if (isRecord(json)) return json;
    } catch (error) {
      if (error instanceof HttpStatusError && error.status === 404) return undefined;
      if (!(error instanceof SyntaxError)) throw error;
    }
    throw new Error(`${new URL(url).origin}${new URL(url).pathname} did not answer with a JSON object`);
  }

  /** `expected` is in base64 or hex. */
  async checkHash(
    what: string,
    bytes: Uint8Array,
    algorithm: keyof typeof HASHES,
    expected: string,
    advice = '',
  ): Promise<void> {
    const hash = HASHES[algorithm].create();
    for (let at = 0; at < bytes.length; at += HASHED_PER_STEP) {
      hash.update(bytes.subarray(at, at + HASHED_PER_STEP));
      await this.process.checkpoint();
    }
    const digest = [...hash.digest()];
    const hex = digest.map((byte) => byte.toString(16).padStart(2, '0')).join('');
    if (expected === hex || expected === btoa(String.fromCharCode(...digest))) return;
    throw new Error(`${what}: the download does not match its ${algorithm} hash${advice}`);
  }
}
