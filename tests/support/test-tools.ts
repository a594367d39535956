// The way to the large packages of tools/test, which are not in the root's node_modules.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { ensureInstalled } from '../../scripts/ensure-installed.mjs';

const PACKAGE = new URL('../../tools/test/', import.meta.url);

export const requireTool = createRequire(PACKAGE);
export const toolPath = (path) => fileURLToPath(new URL(`node_modules/${path}`, PACKAGE));

/** Vitest calls this once, before any test. */
export function setup() {
  ensureInstalled('tools/test');
}
