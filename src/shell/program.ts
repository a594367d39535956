// `bash` and `sh` as commands.
import { processOf } from '../kernel/process/context.js';
import type { Command, CommandContext } from '../kernel/process/command.js';
import { describeError, hasCode, VFSError } from '../kernel/errors.js';
import { Tty } from '../kernel/io/tty.js';
import type { MaybeAsync } from '../kernel/maybe-async.js';
import type { Process } from '../kernel/process/process.js';
import { CANNOT_EXECUTE, NOT_FOUND, searchPath } from '../kernel/process/programs.js';
import { VERSION } from '../kernel/version.js';
import { readScript, sourceFile } from './builtins/evaluation.js';
import { applySetOption, restrict } from './builtins/set.js';
import { BuiltinError, FatalError } from './errors.js';
import { runToExit } from './interp/exit.js';
import { MISUSE, runText } from './interp/script.js';
import { runFromStdin } from './interp/stdin-script.js';
import { inheritIgnoredSignals } from './interp/traps.js';
import { Session } from './session.js';
import { BASH_VERSION, createShell, makeInteractive } from './startup.js';
import { OPTION_LETTERS, SHOPTS } from './state/options.js';
import { readScalar } from './state/read.js';
import type { Run, Shell } from './state/shell.js';
import { decodeScript, UnreadableScript } from './syntax/script-text.js';

const HELP = `Usage: bash [OPTION]... [FILE [ARG]...]
  or:  bash [OPTION]... -c SCRIPT [NAME [ARG]...]
Run a script from a file, a string or stdin, or give a prompt on a terminal.

  -c                run the first operand as a script
  -s                read the script from stdin, and take the operands as its arguments
  -i                be interactive
  -l, --login       read /etc/profile and ~/.bash_profile or ~/.profile first
  -r, --restricted  forbid cd, output redirections, paths as commands and changes to PATH
  -o NAME, +o NAME  turn an option of \`set' on or off; its letters work too
  -O NAME, +O NAME  turn an option of \`shopt' on or off
  --rcfile FILE     read FILE in place of ~/.bashrc; --norc and --noprofile read none
`;

interface Invocation {
  /** The letters among c, s, i, l and r. */
  modes: Set<string>;
  rcfile?: string;
  operands: string[];
  /** What to print in place of running anything. */
  notice?: string;
}

function parseInvocation(shell: Shell, args: string[]): Invocation {
  const invocation: Invocation = {
    modes: new Set(),
    rcfile: `${readScalar(shell, 'HOME')}/.bashrc`,
    operands: [...args],
  };
  const { modes, operands } = invocation;
  const argumentOf = (option: string): string => {
    if (operands.length === 0) throw new BuiltinError(`${option}: option requires an argument`);
    return operands.shift() as string;
  };
  let skipsProfile = false;
  while (/^[-+]/.test(operands[0] ?? '')) {
    const arg = operands.shift() as string;
    const long = /^--?(help|version|login|posix|verbose|norc|noprofile|noediting|restricted|rcfile|init-file)$/.exec(
      arg,
    )?.[1];
    if (arg === '--' || arg === '-') break;
    if (long === 'help') invocation.notice = HELP;
    else if (long === 'version')
      invocation.notice = `GNU bash, version ${BASH_VERSION} (compatible; defersh)\nThis is defersh ${VERSION}.\n`;
    else if (long === 'login' || long === 'restricted') modes.add(long[0]);
    else if (long === 'posix' || long === 'verbose') applySetOption(shell, long, true);
    else if (long === 'noprofile') skipsProfile = true;
    else if (long === 'noediting') shell.options.emacs = false;
    else if (long) invocation.rcfile = long === 'norc' ? undefined : argumentOf(arg);
    else if (arg.startsWith('--')) throw new BuiltinError(`${arg}: invalid option`);
    else for (const letter of arg.slice(1)) applyLetter(shell, arg[0], letter, modes, argumentOf);
  }
  if (skipsProfile) modes.delete('l');
  return invocation;
}

function applyLetter(
  shell: Shell,
  sign: string,
  letter: string,
  modes: Set<string>,
  argumentOf: (option: string) => string,
): void {
  const on = sign === '-';
  if ('csilr'.includes(letter)) modes.add(letter);
  else if (letter === 'o') applySetOption(shell, argumentOf('-o'), on);
  else if (letter === 'O') {
    const name = argumentOf('-O');
    if (!SHOPTS.includes(name)) throw new BuiltinError(`${name}: invalid shell option name`);
    shell.setShopt(name, on);
  } else if (Object.hasOwn(OPTION_LETTERS, letter)) applySetOption(shell, OPTION_LETTERS[letter], on);
  else throw new BuiltinError(`${sign}${letter}: invalid option`);
}

async function runFile(shell: Shell, file: string, content?: Uint8Array): Promise<number> {
  const { vfs } = shell.process;
  const path = vfs.exists(file) ? file : (searchPath(vfs, file, readScalar(shell, 'PATH')) ?? file);
  let text: string;
  try {
    text = content ? decodeScript(content) : await readScript(shell, path);
  } catch (error) {
    if (!(error instanceof VFSError || error instanceof UnreadableScript)) throw error;
    shell.process.warn(`bash: ${file}: ${describeError(error)}\n`);
    return hasCode(error, 'ENOENT') ? NOT_FOUND : CANNOT_EXECUTE;
  }
  return runText(shell, text, { strict: true });
}

/** BASH_ENV, in which variables expand. */
function environmentFile(shell: Shell): string | undefined {
  return readScalar(shell, 'BASH_ENV')?.replace(
    /\$\{(\w+)\}|\$(\w+)|^~(?=\/)/g,
    (_, braced?: string, bare?: string) => readScalar(shell, braced ?? bare ?? 'HOME') ?? '',
  );
}

function startupFiles(shell: Shell, { modes, rcfile }: Invocation): string[] {
  const exists = (path: string | undefined): path is string => !!path && shell.process.vfs.exists(path);
  if (!modes.has('l')) return [shell.interactive ? rcfile : environmentFile(shell)].filter(exists);
  const personal = ['.bash_profile', '.bash_login', '.profile'].map((name) => `${readScalar(shell, 'HOME')}/${name}`);
  return ['/etc/profile', personal.find(exists)].filter(exists);
}

async function runString(shell: Shell, script: string): Promise<number> {
  try {
    return await runText(shell, script, { origin: '-c', strict: true });
  } catch (error) {
    if (!(error instanceof FatalError) || shell.options.errexit) throw error;
    shell.report(error);
    return NOT_FOUND;
  }
}

/** A prompt needs a session, so that Ctrl-C ends a line and not the shell. */
async function runAtPrompt(ctx: CommandContext, process: Process, tty: Tty): Promise<number> {
  const { InteractiveShell } = await process.waitFor(import('./interactive.js'));
  const session = new Session(process.kernel, { env: ctx.env, cwd: process.cwd, parent: process });
  const invocation = parseInvocation(session.shell, ctx.args);
  Object.assign(session.shell, { name: process.argv[0], positional: invocation.operands });
  if (invocation.modes.has('l')) session.shell.setShopt('login_shell', true);
  const prompt = new InteractiveShell(session, tty, process);
  await prompt.start((shell) => startupFiles(shell, invocation));
  if (invocation.modes.has('r')) restrict(session.shell, true);
  return prompt.run();
}

function runBash(ctx: CommandContext, content?: Uint8Array): MaybeAsync<number> {
  const process = processOf(ctx);
  if (!process) throw new TypeError('bash needs the context of a sandbox; use ctx.exec to run it');
  const shell = createShell(process, ctx.env, '');
  let invocation: Invocation;
  try {
    invocation = parseInvocation(shell, ctx.args);
    if (invocation.modes.has('c') && invocation.operands.length === 0)
      throw new BuiltinError('-c: option requires an argument');
  } catch (error) {
    if (!(error instanceof BuiltinError)) throw error;
    process.warn(`${process.name}: ${error.message}\n`);
    return MISUSE;
  }
  const { modes, operands, notice } = invocation;
  if (notice) {
    ctx.stdout.write(notice);
    return 0;
  }
  const script = modes.has('c') ? operands.shift() : undefined;
  const readsStdin = script === undefined && (modes.has('s') || operands.length === 0);
  shell.inputFlag = readsStdin ? 's' : script === undefined ? '' : 'c';
  shell.name = (readsStdin ? undefined : operands.shift()) ?? process.argv[0];
  shell.positional = operands;
  if (shell.firstArguments) shell.firstArguments = operands;
  shell.lastArgument = ctx.env._ ?? process.argv[0];
  inheritIgnoredSignals(shell);
  if (script !== undefined) shell.variables.writable('BASH_EXECUTION_STRING').value = script;
  if (modes.has('l')) shell.setShopt('login_shell', true);
  if (modes.has('i')) makeInteractive(shell);
  process.cooperative = true;
  const [input, errors] = [process.fds.get(0), process.fds.get(2)];
  if (readsStdin && input instanceof Tty && (errors === input || modes.has('i')))
    return runAtPrompt(ctx, process, input);

  const body: Run = async () => {
    for (const path of startupFiles(shell, invocation)) await sourceFile(shell, path, []);
    if (modes.has('r')) restrict(shell, true);
    if (script !== undefined) return runString(shell, script);
    return readsStdin ? runFromStdin(shell) : runFile(shell, shell.name, content);
  };
  return runToExit(shell, body);
}

/** `bash`, for a script file that is outside the filesystem and has this content. */
export function bashWithScript(content: Uint8Array): Command {
  return (ctx) => runBash(ctx, content);
}

const bash: Command = (ctx) => runBash(ctx);

export default Object.assign(bash, {
  spec: {
    name: 'bash',
    summary: 'run a script, or give a prompt',
    usage: ['[OPTION]... [FILE [ARG]...]', '[OPTION]... -c SCRIPT [NAME [ARG]...]'],
    description: HELP.slice(HELP.indexOf('Run a script')),
  },
});
