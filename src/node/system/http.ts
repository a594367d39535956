import { NetworkError } from '../../kernel/network.js';
import type { Process } from '../../kernel/process/process.js';
import type { HttpCalls } from '../runtime/contract.js';
import { nodeError } from '../runtime/node-error.js';

const CODES = {
  url: 'ERR_INVALID_URL',
  refused: 'EACCES',
  redirects: 'ERR_TOO_MANY_REDIRECTS',
  failed: 'ECONNREFUSED',
};

/** Requests pass the sandbox's network policy, and whichever are still open at exit are cancelled. */
export function httpCalls(process: Process): HttpCalls {
  const open = new Map<number, { controller: AbortController; reader?: ReadableStreamDefaultReader<Uint8Array> }>();
  process.onExit(() => {
    for (const { controller } of open.values()) controller.abort();
  });

  function httpCancel(id: number): void {
    open.get(id)?.controller.abort();
    open.delete(id);
  }

  return {
    async httpStart(id, { url, method, headers, redirect }, body) {
      const { network, limits } = process.kernel;
      if (process.interruption) throw process.interruption;
      if (open.has(id) || open.size >= limits.descriptors) throw nodeError('EMFILE', 'too many open requests');
      const controller = new AbortController();
      open.set(id, { controller });
      try {
        const request = { method, headers, body: body ?? undefined, signal: controller.signal };
        const sent = network.fetch(url, { ...request, redirect: redirect === 'follow' ? 'follow' : 'manual' });
        const response = await process.waitFor(sent);
        if (open.has(id)) open.set(id, { controller, reader: response.body?.getReader() });
        const { status, statusText } = response;
        return { url: response.url || url, status, statusText, headers: [...response.headers] };
      } catch (error) {
        httpCancel(id);
        throw error instanceof NetworkError ? nodeError(CODES[error.kind], error.message) : error;
      }
    },
    async httpRead(id) {
      const reader = open.get(id)?.reader;
      const chunk = reader && (await process.waitFor(reader.read())).value;
      if (!chunk) open.delete(id);
      return chunk ?? null;
    },
    httpCancel,
  };
}
