// How fast WebAssembly tools start and read, beside Node's own WASI. Build the library first.
import assert from 'node:assert/strict';
import { closeSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { WASI } from 'node:wasi';
import { brotliDecompressSync } from 'node:zlib';
import loadWabt from 'wabt';
import { Sandbox } from 'defersh';
import { getCompressedBytes } from '../node_modules/ripgrep/lib/_rg.wasm.mjs';
import { median, verdict } from './measure.mjs';

// With V8's fast calls, node:wasi can crash the process: https://github.com/nodejs/node/issues/46777
setFlagsFromString('--no-turbo-fast-api-calls');

const TARGET_START_MS = 5;
const TARGET_RATIO = 1.5;
const CORPUS_BYTES = 50e6;
const WARM_UPS = 10;
const ROUNDS = 15;

const SMALL_TOOL = `(module
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  (memory (export "memory") 1)
  (data (i32.const 0) "\\10\\00\\00\\00\\03") (data (i32.const 16) "hi\\n")
  (func (export "_start") (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8)))))`;

/** Runs the contenders in turn, so that a busy machine slows them alike. Each must print the same. */
async function race(contenders, rounds) {
  const times = contenders.map(() => []);
  const outputs = new Set();
  for (let round = -WARM_UPS; round < rounds; round++) {
    for (const [index, run] of contenders.entries()) {
      const start = performance.now();
      outputs.add(await run());
      if (round >= 0) times[index].push(performance.now() - start);
    }
  }
  assert.equal(outputs.size, 1);
  assert.notEqual([...outputs][0], '');
  return times.map(median);
}

function corpus(fileCount) {
  const files = {};
  for (let file = 0, line = 0; file < fileCount; file++) {
    let text = '';
    for (; text.length < CORPUS_BYTES / fileCount; line++) {
      text += `10.0.${line % 251}.${line % 239} GET /items/${line} ${line % 5003 ? 200 : 'timeout'} ${line % 997}ms\n`;
    }
    files[`logs/${String(file).padStart(4, '0')}.log`] = text;
  }
  return files;
}

async function underNode(module, directory, args) {
  const output = join(directory, 'output');
  const stdout = openSync(output, 'w');
  const wasi = new WASI({ version: 'preview1', args, preopens: { '/': directory }, stdout, returnOnExit: true });
  wasi.start(await WebAssembly.instantiate(module, wasi.getImportObject()));
  closeSync(stdout);
  return readFileSync(output, 'utf8');
}

async function benchStart() {
  const bytes = (await loadWabt()).parseWat('small.wat', SMALL_TOOL).toBinary({}).buffer;
  const sandbox = await Sandbox.create({ files: { '/usr/local/bin/small.wasm': bytes } });
  const [ms] = await race([async () => (await sandbox.commands.run('small')).stdout], 200);
  console.log(
    `warm start of a small tool: ${ms.toFixed(2)} ms (under ${TARGET_START_MS}: ${verdict(ms < TARGET_START_MS)})`,
  );
  await sandbox.destroy();
}

async function benchSearch(bytes, fileCount) {
  const module = await WebAssembly.compile(bytes);
  const directory = mkdtempSync(join(tmpdir(), 'defersh-bench-'));
  const files = { '/usr/local/bin/rg.wasm': bytes };
  for (const [path, text] of Object.entries(corpus(fileCount))) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), text);
    files[`/home/user/${path}`] = text;
  }
  const sandbox = await Sandbox.create({ files });
  try {
    for (const pattern of ['timeout', '/[0-9]+77 [a-z0-9]+ 99[0-6]ms']) {
      const args = ['rg', '--sort=path', '--line-number', pattern, 'logs'];
      const script = args.map((arg) => `'${arg}'`).join(' ');
      const ours = async () => (await sandbox.commands.run(script)).stdout;
      const [ms, nodeMs] = await race([ours, () => underNode(module, directory, args)], ROUNDS);
      const ratio = `${(ms / nodeMs).toFixed(2)}x (at most ${TARGET_RATIO}x: ${verdict(ms / nodeMs <= TARGET_RATIO)})`;
      console.log(
        `rg '${pattern}', 50 MB in ${fileCount} file(s): ${ms.toFixed(0)} ms, node:wasi ${nodeMs.toFixed(0)} ms, ${ratio}`,
      );
    }
  } finally {
    await sandbox.destroy();
    rmSync(directory, { recursive: true });
  }
}

console.log();
await benchStart();
const ripgrep = brotliDecompressSync(getCompressedBytes());
for (const fileCount of [1, 1000]) await benchSearch(ripgrep, fileCount);
