import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { CommandSpec } from '../commands/spec.js';
import { UsageError } from '../commands/failure.js';
import { OptionParser, type OptionSpecs, type ParsedArguments } from '../commands/options.js';
import type { SandboxOptions } from '../sandbox/sandbox.js';

const HELP = { help: 'show this help' } as const;

export const SHELL = {
  name: 'defersh',
  summary: 'run a script, or give a prompt, in a bash-compatible sandbox',
  usage: [
    '[OPTION]... [FILE [ARG]...]',
    '[OPTION]... -c SCRIPT [NAME [ARG]...]',
    'serve [--port=PORT] [--host=ADDRESS]',
  ],
  description: `FILE is a script or a .wasm tool on this machine. Without FILE or -c, the script
is read from stdin, or a terminal gets a prompt. The sandbox starts empty and
sees none of this machine's files, variables or network but those named here.
'defersh serve' gives the same shell in a browser.`,
  options: {
    c: { short: 'c', long: false, help: 'run the first operand as a script' },
    mount: {
      short: 'm',
      value: 'DIR[:PATH][:ro]',
      multiple: true,
      help: 'show DIR at PATH, or else in /mnt; ro is read-only',
    },
    cwd: { value: 'PATH', help: 'start in this directory of the sandbox' },
    env: { value: 'NAME[=VALUE]', multiple: true, help: "set a variable, or pass on this machine's" },
    allowNet: { value: 'PREFIX', implied: '*', multiple: true, help: 'allow the URLs that begin so, or all' },
    allowPackages: {
      value: 'NAME',
      implied: '*',
      multiple: true,
      help: 'allow this package, or all; it gets your rights',
    },
    registry: { value: 'URL', help: 'install packages from this registry' },
    timeout: { value: 'SECONDS', help: 'then unwind, and exit with 124' },
    s: { short: 's', long: false, help: 'read the script from stdin; operands are its arguments' },
    i: { short: 'i', long: false, help: 'be interactive' },
    e: { short: 'e', long: false, help: 'stop at the first command that fails' },
    u: { short: 'u', long: false, help: 'make an unset variable an error' },
    x: { short: 'x', long: false, help: 'show each command as it runs' },
    n: { short: 'n', long: false, help: 'check the syntax, and run nothing' },
    o: { short: 'o', long: false, value: 'NAME', multiple: true, help: "turn on an option of 'set'" },
    norc: { help: "do not read the sandbox's ~/.bashrc" },
    help: HELP,
    version: { help: 'show the version' },
  },
} as const satisfies CommandSpec;

export const SERVE = {
  name: 'defersh serve',
  summary: 'serve the web terminal',
  usage: '[OPTION]...',
  options: {
    port: { short: 'p', value: 'PORT', help: 'the default is $PORT, or else a free port' },
    host: { value: 'ADDRESS', default: '127.0.0.1', help: 'listen on this address instead of 127.0.0.1' },
    help: HELP,
  },
} as const satisfies CommandSpec;

export type ShellArguments = ParsedArguments<typeof SHELL.options>;

export function parseArguments<Specs extends OptionSpecs>(
  spec: { options: Specs },
  args: string[],
): ParsedArguments<Specs> {
  return new OptionParser(spec.options).parse(args, true);
}

function parseMount(text: string): NonNullable<SandboxOptions['mounts']>[number] {
  const drive = process.platform === 'win32' ? (/^[a-z]:(?=[\\/])/i.exec(text)?.[0] ?? '') : '';
  const [, directory, path, mode] = /^(.+?)(?::(\/[^:]*))?(?::(ro|rw))?$/s.exec(text.slice(drive.length)) ?? [];
  if (directory === undefined || (path === undefined && directory.includes(':'))) {
    throw new UsageError(`--mount takes DIR, DIR:/PATH or either with :ro, not ‘${text}’`);
  }
  const hostPath = resolve(drive + directory);
  if (!statSync(hostPath, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`--mount: ${hostPath} is not a directory`);
  return { hostPath, virtualPath: path ?? `/mnt/${basename(hostPath)}`, readOnly: mode === 'ro' };
}

function parseVariable(text: string): [string, string] {
  const [name] = text.split('=', 1);
  if (!/^[A-Za-z_]\w*$/.test(name)) throw new UsageError(`--env: ‘${name}’ is not the name of a variable`);
  const value = name === text ? process.env[name] : text.slice(name.length + 1);
  if (value === undefined) throw new UsageError(`--env: ${name} is not set on this machine`);
  return [name, value];
}

const allowed = (list: string[]): boolean | string[] => list.includes('*') || (list.length > 0 && list);

export function sandboxOptions({ options }: ShellArguments): SandboxOptions {
  return {
    mounts: options.mount.map(parseMount),
    env: Object.fromEntries(options.env.map(parseVariable)),
    network: { allow: allowed(options.allowNet) },
    packages: { allow: allowed(options.allowPackages), registry: options.registry },
  };
}

/** The options that are bash's own, as bash takes them. */
export function bashOptions({ given }: ShellArguments): string[] {
  return given.flatMap(({ name, value }) => {
    if (name === 'norc') return '--norc';
    return name.length > 1 ? [] : [`-${name}`, ...(value === undefined ? [] : [value])];
  });
}

export function timeoutMs({ options: { timeout } }: ShellArguments): number | undefined {
  if (timeout !== undefined && !(Number(timeout) > 0)) throw new UsageError(`invalid timeout ‘${timeout}’`);
  return timeout === undefined ? undefined : Number(timeout) * 1000;
}
