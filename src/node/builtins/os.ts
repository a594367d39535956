import { runtime } from 'builtin:runtime';
import { SIGNAL_NAMES } from '../../kernel/process/signals.js';
import { VERSION } from '../../kernel/version.js';
import { ERRORS } from './parts/system-error.js';

const { env, uid, gid } = runtime.platform.info;
const homedir = (): string => env.HOME ?? '/home/user';
// The host's hardware is not a script's business, so this describes a small fixed machine.
const MEMORY_BYTES = 2 ** 30;

export default {
  EOL: '\n',
  devNull: '/dev/null',
  constants: {
    signals: Object.fromEntries(SIGNAL_NAMES.map((name, signal) => [`SIG${name}`, signal]).slice(1)),
    errno: Object.fromEntries(Object.entries(ERRORS).map(([code, [errno]]) => [code, errno])),
  },
  platform: (): string => 'linux',
  type: (): string => 'Linux',
  arch: (): string => 'x64',
  machine: (): string => 'x86_64',
  release: (): string => VERSION,
  version: (): string => `defersh ${VERSION}`,
  endianness: (): string => 'LE',
  hostname: (): string => String(runtime.call('readWhole', '/etc/hostname', true)).trim(),
  homedir,
  tmpdir: (): string => env.TMPDIR?.replace(/(?<=.)\/$/, '') || '/tmp',
  userInfo: (): object => ({ uid, gid, username: env.USER ?? 'user', homedir: homedir(), shell: env.SHELL ?? null }),
  uptime: (): number => parseFloat(String(runtime.call('readWhole', '/proc/uptime', true))),
  availableParallelism: (): number => 1,
  cpus: (): object[] => [{ model: 'defersh', speed: 0, times: { user: 0, nice: 0, sys: 0, idle: 0, irq: 0 } }],
  loadavg: (): number[] => [0, 0, 0],
  totalmem: (): number => MEMORY_BYTES,
  freemem: (): number => MEMORY_BYTES,
  networkInterfaces: (): object => ({}),
};
