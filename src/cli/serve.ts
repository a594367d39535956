import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, sep } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { readFromPeer } from './peer-assets.js';

/** With these, .wasm tools get shared memory, which every browser has and which is faster than the alternative. */
export const ISOLATION_HEADERS: Readonly<Record<string, string>> = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

// A browser stores files by port, so the page should come back to the same one.
const USUAL_PORT = 5173;

const CONTENT_TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
  '.webmanifest': 'application/manifest+json',
};

/** The site is read once and answered from memory, so no request ever names a file on disk. */
function siteListener(directory: string): RequestListener {
  if (!existsSync(join(directory, 'index.html'))) throw new Error(`${directory} has no site; 'npm run build' makes it`);
  const names = readdirSync(directory, { recursive: true, encoding: 'utf8' });
  const files = new Map(
    names
      .filter((name) => statSync(join(directory, name)).isFile())
      .map((name) => [`/${name.replaceAll(sep, '/')}`, readFileSync(join(directory, name))]),
  );
  const answer = async ({ method, url = '' }: IncomingMessage, response: ServerResponse): Promise<void> => {
    const path = url.split('?', 1)[0].replace(/^\/$/, '/index.html');
    const packed = files.get(`${path}.br`);
    const content = files.get(path) ?? (packed ? brotliDecompressSync(packed) : await readFromPeer(path));
    if (method !== 'GET' && method !== 'HEAD') return void response.writeHead(405, { Allow: 'GET, HEAD' }).end();
    if (!content) return void response.writeHead(404, { 'Content-Type': 'text/plain' }).end('Not found\n');
    response.writeHead(200, {
      ...ISOLATION_HEADERS,
      'Content-Type': CONTENT_TYPES[extname(path)] ?? 'application/octet-stream',
      'Content-Length': content.length,
      'Cache-Control': path.startsWith('/assets/') ? 'max-age=31536000, immutable' : 'no-cache',
      'X-Content-Type-Options': 'nosniff',
    });
    response.end(content);
  };
  return (request, response) => void answer(request, response);
}

/** Serves a built site until the process ends, and gives its URL. With no port named, a busy one is no error. */
export async function serveSite(directory: string, host: string, port: string | undefined): Promise<string> {
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) < 2 ** 16)) throw new Error(`invalid port ‘${port}’`);
  const server = createServer(siteListener(directory));
  const listen = (number: number): Promise<unknown> => once(server.listen(number, host), 'listening');
  await listen(Number(port ?? USUAL_PORT)).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EADDRINUSE') throw error;
    if (port !== undefined) throw new Error(`port ${port} is in use`, { cause: error });
    return listen(0);
  });
  return `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`;
}
