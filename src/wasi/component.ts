import type { Limits } from '../kernel/limits.js';
import { decode } from '../text/bytes.js';
import { compileModule } from '../workers/compile.js';
import { canShareMemory } from '../workers/pool.js';
import type { Component } from '../workers/protocol.js';
import { addLibcProbe } from './add-libc-probe.js';

type Transpiler = typeof import('@bytecodealliance/jco-transpile/component');

const PACKAGE = '@bytecodealliance/jco-transpile';
const NAME = 'tool';

const methods = (prefix: string, resource: string, names: string): string[] =>
  names.split(' ').map((name) => `${prefix}#[method]${resource}.${name}`);

/** The imports that talk to the kernel, and so must suspend the guest where it cannot block. */
const SUSPENDING_IMPORTS = [
  'wasi:io/poll#poll',
  ...methods('wasi:io/poll', 'pollable', 'ready block'),
  ...methods('wasi:io/streams', 'input-stream', 'read blocking-read skip blocking-skip'),
  ...methods(
    'wasi:io/streams',
    'output-stream',
    'write blocking-write-and-flush write-zeroes blocking-write-zeroes-and-flush splice blocking-splice',
  ),
  ...methods(
    'wasi:filesystem/types',
    'descriptor',
    'set-size set-times read write read-directory create-directory-at stat stat-at set-times-at link-at open-at ' +
      'readlink-at remove-directory-at rename-at symlink-at unlink-file-at is-same-object metadata-hash metadata-hash-at',
  ),
];

/** Takes a component apart into core modules and the JavaScript that links them. */
export async function compileComponent(bytes: Uint8Array, limits: Limits): Promise<Component> {
  const { files, imports, exports } = await transpile(await loadTranspiler(), bytes);
  if (!exports.some(([name]) => name.startsWith('wasi:cli/run@0.2.'))) {
    throw new Error("the component does not export 'wasi:cli/run@0.2', so it is not a preview 2 command");
  }
  const cores = files.filter(([name]) => name.endsWith('.wasm'));
  const compiled = await Promise.all(cores.map(([, core]) => compileModule(addLibcProbe(core), limits)));
  const modules = new Map(cores.map(([name], index) => [name, compiled[index].module]));
  const glue = decode(new Map(files).get(`${NAME}.js`) as Uint8Array);
  return { kind: 'component', glue, modules, interfaces: imports };
}

async function loadTranspiler(): Promise<Transpiler> {
  // Bundlers leave a missing package alone only if the import is a literal, directly inside `try`.
  try {
    return await import('@bytecodealliance/jco-transpile/component');
  } catch (cause) {
    throw new Error(`this is a component, which needs the transpiler: npm install ${PACKAGE}`, { cause });
  }
}

async function transpile(transpiler: Transpiler, bytes: Uint8Array): Promise<ReturnType<Transpiler['generate']>> {
  const suspending = { imports: SUSPENDING_IMPORTS, exports: ['wasi:cli/run#run'] };
  try {
    return await transpiler.callBindgen(() =>
      transpiler.generate(bytes, {
        name: NAME,
        noTypescript: true,
        noNodejsCompat: true,
        base64Cutoff: 0,
        instantiation: { tag: 'async' },
        asyncMode: canShareMemory() ? undefined : { tag: 'jspi', val: suspending },
      }),
    );
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`invalid component: ${reason.replace(/\s+/g, ' ')}`, { cause });
  }
}
