// The module `r2`, which radare2's browser build imports for its console and its HTTP client.
import { describeError } from '../../kernel/errors.js';
import { LimitError } from '../../kernel/limits.js';
import type { NetworkRequest } from '../../kernel/network.js';
import type { Process } from '../../kernel/process/process.js';
import { concatBytes, encode } from '../../text/bytes.js';
import type { Guest, ImportModules } from '../guest.js';

const END_OF_INPUT = -1;
const NULL = 0;

export function r2Imports(guest: Guest, process: Process): ImportModules[string] {
  const { ctx } = guest;
  const { limits } = process.kernel;

  async function store(pointer: number, value: number): Promise<void> {
    if (pointer !== NULL) await guest.write(pointer, new Uint8Array(Int32Array.of(value).buffer));
  }

  async function download(url: string, request: NetworkRequest): Promise<{ status: number; body: Uint8Array }> {
    const response = await process.kernel.network.fetch(url, { ...request, signal: ctx.signal });
    const reader = response.body?.getReader();
    const chunks: Uint8Array[] = [];
    let size = 0;
    for (let next = await reader?.read(); next?.value; next = await reader?.read()) {
      chunks.push(next.value);
      if ((size += next.value.length) <= limits.wasmMemoryBytes) continue;
      await reader?.cancel();
      throw new LimitError(limits, 'wasmMemoryBytes');
    }
    return { status: response.status, body: concatBytes(chunks) };
  }

  /** Gives the body, ended by a NUL. After a failure, which is reported, the result and both counts are 0. */
  async function http(url: number, headers: number, code: number, length: number, post?: Uint8Array): Promise<number> {
    const address = await guest.readString(url);
    const lines = headers === NULL ? '' : await guest.readString(headers);
    await store(code, 0);
    await store(length, 0);
    let response: { status: number; body: Uint8Array };
    let pointer: number;
    try {
      response = await download(address, { method: post ? 'POST' : 'GET', headers: parseHeaders(lines), body: post });
      pointer = await guest.allocate(response.body.length + 1);
      if (pointer === NULL) throw new LimitError(limits, 'wasmMemoryBytes');
    } catch (error) {
      if (process.aborted) throw error;
      process.warn(`${process.name}: ${describeError(error)}\n`);
      return NULL;
    }
    await guest.write(pointer, concatBytes([response.body, Uint8Array.of(0)]));
    await store(code, response.status);
    await store(length, response.body.length);
    return pointer;
  }

  return {
    is_tty: () => ctx.stdin?.isTTY ?? false,
    set_raw_mode: (raw: number) => ctx.setRawMode?.(raw !== 0),
    key_next: async () => (await ctx.stdin?.readBytes(1))?.[0] ?? END_OF_INPUT,
    http_get: (url: number, headers: number, code: number, length: number) => http(url, headers, code, length),
    http_post: async (url: number, headers: number, data: number, code: number, length: number) =>
      http(url, headers, code, length, encode(data === NULL ? '' : await guest.readString(data))),
  };
}

function parseHeaders(text: string): [string, string][] {
  const lines = text.split(/\r?\n/).filter((line) => line.trim() !== '');
  return lines.map((line) => {
    const colon = line.indexOf(':');
    if (colon < 1) throw new Error(`'${line}' is not a header`);
    return [line.slice(0, colon).trim(), line.slice(colon + 1)];
  });
}
