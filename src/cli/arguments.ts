import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { CommandSpec } from '../commands/spec.js';
import { UsageError } from '../commands/failure.js';
import { OptionParser, type OptionSpecs, type ParsedArguments } from '../commands/options.js';
import type { MountSpec } from '../sandbox/mounting.js';
import type { SandboxOptions } from '../sandbox/sandbox.js';

const HELP = { help: 'show this help' } as const;

const SANDBOX_OPTIONS = {
  mount: {
    short: 'm',
    value: 'DIR[:PATH][:MODE]',
    multiple: true,
    help: 'show DIR at PATH, or else in /mnt; MODE is ro or overlay',
  },
  cwd: { value: 'PATH', help: 'start in this directory of the sandbox' },
  env: { value: 'NAME[=VALUE]', multiple: true, help: "set a variable, or pass on this machine's" },
  allowNet: { value: 'PREFIX', implied: '*', multiple: true, help: 'allow URLs that begin with PREFIX, or all' },
  allowPackages: {
    value: 'NAME',
    implied: '*',
    multiple: true,
    help: 'allow this package, or all; it runs with your rights',
  },
  registry: { value: 'URL', help: 'install packages from this registry' },
  timeout: { value: 'SECONDS', help: 'stop after this time, clean up, and exit with 124' },
} as const;

export const SHELL = {
  name: 'defersh',
  summary: 'run a script, or give a prompt, in a bash-compatible sandbox',
  usage: [
    '[OPTION]... [FILE [ARG]...]',
    '[OPTION]... -c SCRIPT [NAME [ARG]...]',
    'try [--diff | --yes] [OPTION]... (-c SCRIPT | FILE) [ARG]...',
    'mcp [OPTION]...',
    'serve [--port=PORT] [--host=ADDRESS]',
  ],
  description: `FILE is a script or a .wasm tool on this machine. Without FILE or -c, the script
is read from stdin, or a terminal gets a prompt. The sandbox sees none of this
machine's files, variables or network, except what the options give it.
A mount is written to directly, unless its MODE is ro (read-only) or overlay.
An overlay keeps what is written in memory, and drops it at exit.
'defersh try' runs a script on this directory, and asks before it changes a file.
'defersh mcp' serves the sandbox to an agent, and 'defersh serve' to a browser.`,
  options: {
    c: { short: 'c', long: false, help: 'run the first operand as a script' },
    ...SANDBOX_OPTIONS,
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

export const TRY = {
  name: 'defersh try',
  summary: 'run a script on the current directory, and ask before changing any file',
  usage: ['[OPTION]... [FILE [ARG]...]', '[OPTION]... -c SCRIPT [NAME [ARG]...]'],
  description: `What the script writes there, or to any --mount, stays in memory until you agree.
With no terminal, and without --yes, nothing is changed.`,
  options: {
    diff: { help: 'only print the diff, which git apply takes' },
    yes: { short: 'y', help: 'apply the changes without asking, if the script succeeded' },
    ...SHELL.options,
  },
} as const satisfies CommandSpec;

export const MCP = {
  name: 'defersh mcp',
  summary: 'serve the sandbox to an agent over the Model Context Protocol, on stdin and stdout',
  usage: '[OPTION]...',
  description: `The tools are run, changes, rollback and apply. Before an overlay is applied,
the client asks you to agree. The shell starts in the first mount.`,
  options: {
    ...SANDBOX_OPTIONS,
    timeout: { value: 'SECONDS', help: 'the most that one run may take; the default is 120' },
    maxOutput: { value: 'CHARACTERS', default: '30000', help: 'cut stdout and stderr to this length each' },
    saveDiff: { value: 'FILE', help: "keep the overlay's diff in FILE, for git apply" },
    help: HELP,
  },
} as const satisfies CommandSpec;

export const SERVE = {
  name: 'defersh serve',
  summary: 'serve the web terminal',
  usage: '[OPTION]...',
  options: {
    port: { short: 'p', value: 'PORT', help: 'the default is $PORT, or else 5173 if it is free' },
    host: { value: 'ADDRESS', default: '127.0.0.1', help: 'listen on this address instead of 127.0.0.1' },
    help: HELP,
  },
} as const satisfies CommandSpec;

export type ShellArguments = Omit<ParsedArguments<typeof SHELL.options>, 'given'> & {
  given: readonly { name: string; value?: string }[];
};

type SandboxArguments = Pick<ParsedArguments<typeof SANDBOX_OPTIONS>, 'options'>;
export type HostMountSpec = Extract<MountSpec, { hostPath: string }>;
export type HostOptions = Omit<SandboxOptions, 'mounts'> & { mounts: HostMountSpec[] };

export function parseArguments<Specs extends OptionSpecs>(
  spec: { options: Specs },
  args: string[],
): ParsedArguments<Specs> {
  return new OptionParser(spec.options).parse(args, true);
}

function parseMount(text: string): HostMountSpec {
  const drive = process.platform === 'win32' ? (/^[a-z]:(?=[\\/])/i.exec(text)?.[0] ?? '') : '';
  const [, directory, path, mode] = /^(.+?)(?::(\/[^:]*))?(?::(ro|rw|overlay))?$/s.exec(text.slice(drive.length)) ?? [];
  if (directory === undefined || (path === undefined && directory.includes(':'))) {
    throw new UsageError(`--mount takes DIR, DIR:/PATH or either with :ro or :overlay, not ‘${text}’`);
  }
  const hostPath = resolve(drive + directory);
  if (!statSync(hostPath, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`--mount: ${hostPath} is not a directory`);
  return {
    hostPath,
    virtualPath: path ?? `/mnt/${basename(hostPath)}`,
    readOnly: mode === 'ro',
    overlay: mode === 'overlay',
  };
}

function parseVariable(text: string): [string, string] {
  const [name] = text.split('=', 1);
  if (!/^[A-Za-z_]\w*$/.test(name)) throw new UsageError(`--env: ‘${name}’ is not the name of a variable`);
  const value = name === text ? process.env[name] : text.slice(name.length + 1);
  if (value === undefined) throw new UsageError(`--env: ${name} is not set on this machine`);
  return [name, value];
}

const allowed = (list: string[]): boolean | string[] => list.includes('*') || (list.length > 0 && list);

export function sandboxOptions({ options }: SandboxArguments): HostOptions {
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

export function timeoutMs({ options: { timeout } }: SandboxArguments): number | undefined {
  if (timeout !== undefined && !(Number(timeout) > 0)) throw new UsageError(`invalid timeout ‘${timeout}’`);
  return timeout === undefined ? undefined : Number(timeout) * 1000;
}
