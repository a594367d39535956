// A project outside the checkout that installs defersh. npm stays offline: `npm ci` has filled its cache.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { call, command } from '../support/wat.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
export const TOOL = command(call('print', 100, 10), { data: { 100: 'from wasm\n' } });
export const SCRIPT = 'f() { touch t; defer rm -v t; ./tool.wasm | tr a-z A-Z; }; f; jq -n 1+1; node -p 6*7';
export const OUTPUT = "FROM WASM\nremoved 't'\n2\n42\n";

const PROGRAM = `import { Sandbox } from 'defersh';
import { runWithDefer } from 'defersh/defer';

export const demo = () => runWithDefer(async (defer) => {
  const sandbox = await Sandbox.create({ files: { 'tool.wasm': Uint8Array.of(${TOOL.join()}) } });
  defer(sandbox);
  const { stdout, stderr } = await sandbox.commands.run(${JSON.stringify(SCRIPT)});
  return stdout + stderr;
});
`;
const PAGE_SCRIPT = `import { Sandbox } from 'defersh';
import { attachTerminal } from 'defersh/terminal';
import { demo } from './demo.js';

attachTerminal(await Sandbox.create(), document.querySelector('div'));
document.querySelector('pre').textContent = await demo();
`;
const FILES = {
  'demo.js': PROGRAM,
  'node.js': "import { demo } from './demo.js';\nprocess.stdout.write(await demo());\n",
  'page.js': PAGE_SCRIPT,
  'index.html':
    '<!doctype html><pre></pre><div style="height: 200px"></div><script type="module" src="/page.js"></script>',
  'tool.wasm': TOOL,
};

// What `npm test` and Vitest set would make a child npm or Vite behave unlike a user's.
export const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|command|config_local)|NODE_ENV|VITEST|INIT_CWD)/.test(name),
  ),
);

export async function exec(cwd, program, ...args) {
  const env = {
    ...USER_ENV,
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  try {
    return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 1e8 })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

export const SOURCES = {
  async 'npm pack'(scratch) {
    const [{ filename }] = JSON.parse(
      await exec(CHECKOUT, 'npm', 'pack', '--ignore-scripts', '--json', '--pack-destination', scratch),
    );
    return join(scratch, filename);
  },
  async 'a git URL'(scratch) {
    const repository = join(scratch, 'repository');
    const names = await exec(CHECKOUT, 'git', 'ls-files', '-z');
    for (const name of names.split('\0').filter(Boolean)) cpSync(join(CHECKOUT, name), join(repository, name));
    await exec(repository, 'git', 'init', '-q');
    await exec(repository, 'git', 'add', '.');
    await exec(
      repository,
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.invalid',
      'commit',
      '-qm',
      'Sources',
    );
    return `git+${pathToFileURL(repository).href}`;
  },
};

export async function createProject(directory, source) {
  // Left to choose versions, npm would ask the registry. The locked ones are in its cache.
  const lock = JSON.parse(readFileSync(join(CHECKOUT, 'package-lock.json'), 'utf8'));
  const dependencies = Object.entries(lock.packages).filter(
    ([path, entry]) => path && !entry.dev && !entry.devOptional,
  );
  const files = {
    ...FILES,
    'package.json': JSON.stringify({ private: true, type: 'module' }),
    'package-lock.json': JSON.stringify({
      lockfileVersion: 3,
      packages: { '': {}, ...Object.fromEntries(dependencies) },
    }),
  };
  mkdirSync(directory);
  for (const [name, content] of Object.entries(files)) writeFileSync(join(directory, name), content);
  await exec(directory, 'npm', 'install', source);
}
