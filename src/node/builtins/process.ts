import { EventEmitter } from 'builtin:events';
import { runtime } from 'builtin:runtime';
import { BUILTIN_NAMES } from '../runtime/builtin-names.js';
import { invalidType, unsupported } from '../runtime/node-error.js';
import { NODE_VERSION } from '../runtime/version.js';
import { StandardOutput } from './parts/standard-output.js';
import { attempt, systemError } from './parts/system-error.js';

const { argv, env, pid, ppid, uid, gid } = runtime.platform.info;
const startedAt = performance.now();

function nanoseconds(): bigint {
  return BigInt(Math.round(performance.now() * 1e6));
}

function hrtime([seconds, nanos] = [0, 0]): [number, number] {
  const elapsed = nanoseconds() - BigInt(seconds) * 1_000_000_000n - BigInt(nanos);
  return [Number(elapsed / 1_000_000_000n), Number(elapsed % 1_000_000_000n)];
}

/** Old libraries learn the names of the built-ins this way, and Emscripten the flags of `open`. */
function binding(name: string): object {
  if (name === 'natives') return Object.fromEntries(BUILTIN_NAMES.map((one) => [one, '']));
  if (name === 'constants') return { fs: runtime.builtin<typeof import('fs')>('fs').constants };
  return unsupported(`process.binding('${name}')`)();
}

const process = Object.assign(new EventEmitter(), {
  [Symbol.toStringTag]: 'process',
  title: 'node',
  version: `v${NODE_VERSION}`,
  versions: { node: NODE_VERSION },
  release: { name: 'node' },
  platform: 'linux',
  arch: 'x64',
  argv,
  argv0: 'node',
  execArgv: [],
  execPath: argv[0],
  // As in Node, whatever is stored becomes a string.
  env: new Proxy(env, { set: (target, name, value) => Reflect.set(target, name, String(value)) }),
  pid,
  ppid,
  exitCode: undefined as number | string | undefined,
  stdout: new StandardOutput(1),
  stderr: new StandardOutput(2),
  cwd: () => runtime.call('cwd'),
  chdir: (path: string) => attempt(() => runtime.call('chdir', path), 'chdir', path),
  umask: (mask?: number | string) =>
    runtime.call('umask', typeof mask === 'string' ? parseInt(mask, 8) : (mask ?? null)),
  exit: (code?: number | string): never => runtime.exit(Number(code ?? process.exitCode) || 0),
  kill(target: number, signal: string | number = 'SIGTERM'): true {
    if (runtime.call('kill', target, signal)) return true;
    throw systemError({ code: 'ESRCH' }, 'kill');
  },
  nextTick(callback: (...args: unknown[]) => void, ...args: unknown[]) {
    if (typeof callback !== 'function') throw invalidType('callback', 'of type function', callback);
    runtime.nextTick(() => callback(...args));
  },
  emitWarning(warning: string | Error, type: unknown = 'Warning') {
    const text =
      typeof warning === 'string' ? `${typeof type === 'string' ? type : 'Warning'}: ${warning}` : String(warning);
    process.stderr.write(`(node:${pid}) ${text}\n`);
  },
  hrtime: Object.assign(hrtime, { bigint: nanoseconds }),
  uptime: () => (performance.now() - startedAt) / 1000,
  // Neither realm can measure its own memory.
  memoryUsage: Object.assign(() => ({ rss: 0, heapTotal: 0, heapUsed: 0, external: 0, arrayBuffers: 0 }), {
    rss: () => 0,
  }),
  cpuUsage: () => ({ user: 0, system: 0 }),
  config: { variables: {} },
  features: {},
  allowedNodeEnvironmentFlags: new Set<string>(),
  setSourceMapsEnabled() {},
  openStdin: () => runtime.builtin<NodeJS.ReadStream>('stdin').resume(),
  binding,
  getgroups: () => [gid],
  getuid: () => uid,
  geteuid: () => uid,
  getgid: () => gid,
  getegid: () => gid,
});

export default Object.defineProperties(process, {
  stdin: { enumerable: true, configurable: true, get: () => runtime.builtin('stdin') },
  mainModule: {
    configurable: true,
    get: () => runtime.modules.common.main,
    set(module: typeof runtime.modules.common.main) {
      runtime.modules.common.main = module;
    },
  },
});
