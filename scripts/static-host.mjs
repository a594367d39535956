import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname } from 'node:path';

const SITE = new URL('../dist-site/', import.meta.url);
const BASE = '/a/b/';
const TYPES = { '.css': 'text/css', '.html': 'text/html', '.js': 'text/javascript', '.svg': 'image/svg+xml' };

/**
 * Serves the built site on loopback as the plainest of hosts would: under a path, and with no headers for isolation
 * or caching. While `isDown` is set it drops every connection. `holdSecondHalf(name)` may give a promise, for
 * which that part of the file then waits.
 */
export async function startStaticHost() {
  const names = readdirSync(SITE, { recursive: true }).filter((name) => statSync(new URL(name, SITE)).isFile());
  const host = { files: new Map(names.map((name) => [name, readFileSync(new URL(name, SITE))])), requested: [] };
  const server = createServer(({ url, socket }, response) => {
    if (host.isDown) return socket.destroy();
    const name = url.startsWith(BASE) && (url.slice(BASE.length) || 'index.html');
    if (!host.files.has(name)) return response.writeHead(404).end();
    host.requested.push(name);
    const content = host.files.get(name);
    const type = TYPES[extname(name)] ?? 'application/octet-stream';
    response.writeHead(200, { 'Content-Type': type, 'Content-Length': Buffer.byteLength(content) });
    const held = host.holdSecondHalf?.(name);
    if (!held) return response.end(content);
    response.write(content.subarray(0, content.length >> 1));
    void held.then(() => response.end(content.subarray(content.length >> 1)));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return Object.assign(host, {
    url: `http://127.0.0.1:${server.address().port}${BASE}`,
    /** As a new release does, this gives every script another name, and takes the old ones away. */
    redeploy() {
      const rename = (text) => text.replace(/-[\w-]{8,12}\.(js|json)\b/g, (end) => end.replace('.', '-new.'));
      const renamed = ([name, bytes]) =>
        /^(assets\/.*\.js(on)?|index.html|service-worker.js)$/.test(name)
          ? [name.startsWith('assets/') ? rename(name) : name, rename(bytes.toString())]
          : [name, bytes];
      host.files = new Map([...host.files].map(renamed));
    },
    close() {
      server.closeAllConnections();
      server.close();
    },
  });
}
