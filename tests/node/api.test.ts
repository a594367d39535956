import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openSandbox, withTool, within } from '../support/packages.js';
import { needs } from '../support/programs.js';
import { API_CASES, MODULE_CASES } from './api-cases.js';

async function inRealNode(files, main) {
  const root = mkdtempSync(join(tmpdir(), 'defersh-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, 'code', name)), { recursive: true });
    writeFileSync(join(root, 'code', name), content);
  }
  mkdirSync(join(root, 'work'));
  const options = { cwd: join(root, 'work'), env: { PATH: process.env.PATH } };
  const { stdout } = await promisify(execFile)(process.execPath, [join(root, 'code', main)], options);
  return { stdout, stderr: '', exitCode: 0 };
}

describe("Node's API, against real Node", () => {
  test.for(Object.entries(API_CASES))('%s', async ([name, body]) => {
    if (name === 'child_process') needs('sort', 'sleep');
    const files = { 'main.js': `(async () => {${body}\n})();` };
    const expected = await inRealNode(files, 'main.js');
    const sandbox = await withTool(`module.exports = async () => {${body}\n};`, {}, { files: within('/code', files) });
    expect.soft(await sandbox.commands.run('mkdir 1; cd 1; node /code/main.js'), 'node').toEqual(expected);
    expect.soft(await sandbox.commands.run('mkdir ../2; cd ../2; tool'), 'package').toEqual(expected);
  });
});

describe('modules, against real Node', () => {
  test.for(Object.entries(MODULE_CASES))('%s', async ([, files]) => {
    const expected = await inRealNode(files, 'main.mjs');
    const confined = await openSandbox({ files: within('/code', files) });
    expect.soft(await confined.commands.run('node /code/main.mjs'), 'node').toEqual(expected);
    const host = await withTool(`import './main.mjs'; export default () => {};`, { files });
    expect.soft(await host.commands.run('tool'), 'package').toEqual(expected);
  });
});
