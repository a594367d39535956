import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Builds and serves page/, which has the library's `Sandbox` as a global. */
export async function servePage() {
  const { build, preview } = await import('vite');
  const outDir = mkdtempSync(join(tmpdir(), 'defersh-bench-'));
  const config = { configFile: false, root: join(import.meta.dirname, 'page'), logLevel: 'error', build: { outDir } };
  await build(config);
  const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
  const close = () => server.close().then(() => rmSync(outDir, { recursive: true }));
  return { url: server.resolvedUrls.local[0], close };
}
