// Fetches a whole response, and tries again when the server or the connection falters.
import { LimitError } from '../kernel/limits.js';
import { type Network, NetworkError } from '../kernel/network.js';
import type { Process } from '../kernel/process/process.js';
import { concatBytes, decode } from '../text/bytes.js';
import { isRecord } from './package-files.js';

export interface Download {
  /** After redirects. */
  url: string;
  contentType: string;
  bytes: Uint8Array;
}

const RETRIES_OF_STATUS = 4;
// Fewer, so that a machine that is offline says so at once.
const RETRIES_OF_CONNECTION = 2;
const FIRST_PAUSE_MS = 120;
const LONGEST_PAUSE_MS = 60_000;
const LONGEST_REASON = 300;

class CutOff extends Error {}

export class HttpStatusError extends Error {
  override name = 'HttpStatusError';
  readonly status: number;
  /** The milliseconds that `Retry-After` asks for. */
  readonly pause: number;

  constructor(url: string, { status, headers }: Response, reason: string) {
    const { origin, pathname } = new URL(url);
    const after = headers.get('retry-after') ?? '';
    const pause = /^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now() || 0;
    const advice = pause > LONGEST_PAUSE_MS ? `; try again in ${Math.ceil(pause / 60_000)} minutes` : '';
    super(`${origin}${pathname} answered with status ${status}${reason && `: ${reason}`}${advice}`);
    this.status = status;
    this.pause = pause;
  }
}

/** What the server says went wrong. jsDelivr's files give text, its API a `message`, and a registry an `error`. */
async function reasonOf(response: Response): Promise<string> {
  let text = '';
  try {
    text = decode((await response.body?.getReader().read())?.value ?? new Uint8Array(0));
    const json: unknown = JSON.parse(text);
    text = (isRecord(json) && [json.message, json.error].find((field) => typeof field === 'string')) || '';
  } catch {
    // It is plain text, or there is none.
  }
  // A stranger wrote it, and it must not drive the terminal.
  const line = text.replace(/[\p{Cc}\s]+/gu, ' ').trim();
  const addsNothing = line.startsWith('<') || line.toLowerCase() === response.statusText.toLowerCase();
  return addsNothing ? '' : line.slice(0, LONGEST_REASON);
}

async function attempt(process: Process, network: Network, url: string, headers?: HeadersInit): Promise<Download> {
  const { limits } = process.kernel;
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  process.onExit(cancel);
  let finalUrl = url;
  try {
    const onRedirect = (_: Response, next: URL): void => void (finalUrl = next.href);
    const response = await process.waitFor(network.fetch(url, { headers, signal: controller.signal, onRedirect }));
    if (!response.ok) throw new HttpStatusError(url, response, await process.waitFor(reasonOf(response)));
    const chunks: Uint8Array[] = [];
    const reader = response.body?.getReader();
    for (let size = 0; reader; ) {
      const next = reader.read().catch((cause: unknown) => {
        throw new CutOff(`the download of ${new URL(url).pathname} was cut off`, { cause });
      });
      const { value } = await process.waitFor(next);
      if (!value) break;
      if ((size += value.length) > limits.archiveBytes) throw new LimitError(limits, 'archiveBytes');
      chunks.push(value);
    }
    const contentType = response.headers.get('content-type') ?? '';
    return { url: response.url || finalUrl, contentType, bytes: concatBytes(chunks) };
  } catch (error) {
    cancel();
    throw error;
  }
}

function retriesFor(error: unknown): number {
  if (error instanceof CutOff || (error instanceof NetworkError && error.kind === 'failed'))
    return RETRIES_OF_CONNECTION;
  if (!(error instanceof HttpStatusError) || error.pause > LONGEST_PAUSE_MS) return 0;
  return error.status === 408 || error.status === 429 || error.status >= 500 ? RETRIES_OF_STATUS : 0;
}

/** The transfer stops when the process is interrupted, and at its exit. */
export async function download(
  process: Process,
  network: Network,
  url: string,
  headers?: HeadersInit,
): Promise<Download> {
  for (let retries = 0; ; retries++) {
    try {
      return await attempt(process, network, url, headers);
    } catch (error) {
      if (retries >= retriesFor(error) || process.revoked) throw error;
      // The random part keeps downloads that failed together from coming back together.
      const backoff = FIRST_PAUSE_MS * 2 ** retries * (1 + Math.random() / 4);
      await process.sleep(Math.max(backoff, error instanceof HttpStatusError ? error.pause : 0));
    }
  }
}
