// `npm start`: builds the web terminal from the sources as they are now, and serves it as `defersh serve` does.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, runnerImport } from 'vite';

const root = fileURLToPath(new URL('..', import.meta.url));
const outDir = mkdtempSync(join(tmpdir(), 'defersh-site-'));
try {
  await build({ root, logLevel: 'error', build: { outDir, emptyOutDir: true } });
  const { module } = await runnerImport(join(root, 'src/cli/serve.ts'));
  console.log(`defersh is at ${await module.serveSite(outDir, '127.0.0.1', process.env.PORT || undefined)}`);
} catch (error) {
  console.error(`npm start: ${error.message}`);
  process.exitCode = 1;
} finally {
  rmSync(outDir, { recursive: true, force: true });
}
