import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { decode, toBytes } from '../../src/text/bytes.js';

/** A scratch directory with `files` in it, for the length of one test. */
export function realDirectory(files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'defersh-')));
  onTestFinished(() => {
    if (process.getuid?.() !== 0) spawnSync('chmod', ['-R', 'u+rwx', root]);
    fs.rmSync(root, { recursive: true });
  });
  for (const [path, content] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(root, path)), { recursive: true });
    fs.writeFileSync(join(root, path), toBytes(content));
  }
  return root;
}

export function readRealFiles(root) {
  const paths = fs.readdirSync(root, { recursive: true }).filter((path) => fs.statSync(join(root, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, decode(fs.readFileSync(join(root, path)))]));
}

/** Runs a real program to its end. The options are those of `spawnSync`, and `env` adds to a plain environment. */
export function runReal([name, ...args], { env, ...options } = {}) {
  const { stdout, stderr, status, error } = spawnSync(name, args, {
    env: { PATH: process.env.PATH, LC_ALL: 'C.UTF-8', TZ: 'UTC', ...env },
    input: '',
    maxBuffer: 1 << 26,
    timeout: 10_000,
    ...options,
  });
  if (status === null) throw new Error(`The real ${name} did not run to its end (see .ci/run)`, { cause: error });
  return { stdout: decode(stdout), stderr: decode(stderr), exitCode: status };
}
