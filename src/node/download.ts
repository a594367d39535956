import { LimitError } from '../kernel/limits.js';
import type { Network } from '../kernel/network.js';
import type { Process } from '../kernel/process/process.js';
import { concatBytes } from '../text/bytes.js';

export interface Download {
  /** After redirects. */
  url: string;
  contentType: string;
  bytes: Uint8Array;
}

export class HttpStatusError extends Error {
  override name = 'HttpStatusError';
  readonly status: number;

  constructor(url: string, status: number) {
    const { origin, pathname } = new URL(url);
    super(`${origin}${pathname} answered with status ${status}`);
    this.status = status;
  }
}

/** A whole response. The transfer stops when the process is interrupted, and at its exit. */
export async function download(
  process: Process,
  network: Network,
  url: string,
  headers?: HeadersInit,
): Promise<Download> {
  const { limits } = process.kernel;
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  process.onExit(cancel);
  let finalUrl = url;
  try {
    const onRedirect = (_: Response, next: URL): void => void (finalUrl = next.href);
    const response = await process.waitFor(network.fetch(url, { headers, signal: controller.signal, onRedirect }));
    if (!response.ok) throw new HttpStatusError(url, response.status);
    const chunks: Uint8Array[] = [];
    const reader = response.body?.getReader();
    for (let size = 0; reader; ) {
      const next = reader.read().catch((cause: unknown) => {
        throw new Error(`the download of ${new URL(url).pathname} was cut off`, { cause });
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
