import { hasCode } from '../../kernel/errors.js';
import type { OpenFile } from '../../kernel/io/open-file.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { lastGiven } from '../options.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { whyNotRunnable } from './lib/launch.js';

// util-linux exits with the codes of sysexits.h.
const BAD_USAGE = 64;
const BAD_DATA = 65;
const CANNOT_OPEN = 66;
const UNAVAILABLE = 69;

function inheritedFile(ctx: ToolContext, descriptor: string): OpenFile {
  if (!/^\d+$/.test(descriptor)) throw new CommandError(`bad file descriptor: '${descriptor}'`);
  return orFail(descriptor, () => ctx.process.fds.require(Number(descriptor)), BAD_DATA);
}

function commandIn(words: string[]): string[] {
  if (words[0] !== '-c' && words[0] !== '--command') return words;
  if (words.length !== 2) throw new CommandError(`${words[0]} requires exactly one command argument`);
  return ['/bin/bash', '-c', words[1]];
}

function parseWait(text: string | undefined): number {
  const seconds = Number(text ?? Infinity);
  if (text === '' || !(seconds >= 0)) throw new CommandError(`invalid timeout value: '${text}'`);
  return seconds * 1000;
}

function parseExitCode(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 255) throw new CommandError(`invalid exit code: '${text}'`);
  return Number(text);
}

export default defineCommand({
  name: 'flock',
  summary: 'run a command under a lock, or lock an open descriptor',
  usage: ['[OPTION]... FILE COMMAND [ARG]...', '[OPTION]... FILE -c SCRIPT', '[OPTION]... DESCRIPTOR'],
  description:
    'A lock lasts until the last descriptor of its open file closes, and is the same lock that `ctx.lock` takes.\nA wait that could never end fails with a message.',
  options: {
    shared: { short: 's', help: 'take a shared lock' },
    exclusive: { short: 'xe', help: 'take an exclusive lock, which is the default' },
    unlock: { short: 'u', help: 'let go of the lock' },
    nonblock: { short: 'n', long: ['nonblock', 'nonblocking', 'nb'], help: 'fail rather than wait' },
    timeout: { short: 'w', long: ['timeout', 'wait'], value: 'SECONDS', help: 'fail after waiting this long' },
    conflictExitCode: { short: 'E', value: 'CODE', default: '1', help: 'exit with CODE when -n or -w fails' },
    close: { short: 'o', help: "do not give the lock's descriptor to the command" },
    noFork: { short: 'F', help: 'no effect' },
    verbose: { help: 'say how long the wait took, or why it failed' },
  },
  optionsAt: 'first',
  failureStatus: BAD_USAGE,
  shortForms: { help: 'h', version: 'V' },
  async run(ctx, { options, operands, given }) {
    const { process, vfs } = ctx;
    if (operands.length === 0) throw new UsageError('not enough arguments');
    const [path, ...words] = operands;
    const argv = commandIn(words);
    const wait = parseWait(options.timeout);
    const conflictCode = parseExitCode(options.conflictExitCode);

    const open = (): OpenFile => vfs.open(path, { read: true, create: !vfs.exists(path) });
    const file =
      argv.length > 0 ? orFail(`cannot open lock file ${path}`, open, CANNOT_OPEN) : inheritedFile(ctx, path);
    const descriptor = argv.length > 0 ? process.fds.add(file) : Number(path);
    const kind = lastGiven(given, 'shared', 'exclusive', 'unlock');
    const started = performance.now();
    try {
      const lock = { shared: kind === 'shared', timeout: options.nonblock ? 0 : wait };
      if (kind === 'unlock') process.kernel.locks.release(file.path, file);
      else await process.kernel.locks.acquire(process, file.path, file, lock);
    } catch (error) {
      if (!hasCode(error, 'EAGAIN') && !hasCode(error, 'ETIMEDOUT')) return ctx.report(path, error) && BAD_DATA;
      if (options.verbose)
        ctx.warn(hasCode(error, 'EAGAIN') ? 'failed to get lock' : 'timeout while waiting to get lock');
      return conflictCode;
    }
    if (options.verbose)
      ctx.stdout.write(`flock: getting lock took ${((performance.now() - started) / 1000).toFixed(6)} seconds\n`);
    if (argv.length === 0) return 0;
    const obstacle = whyNotRunnable(ctx, argv[0]);
    if (obstacle) throw new CommandError(`failed to execute ${argv[0]}: ${obstacle.reason}`, UNAVAILABLE);
    if (options.verbose) ctx.stdout.write(`flock: executing ${argv[0]}\n`);
    return ctx.exec(argv, { prepare: (child) => options.close && child.fds.set(descriptor, undefined) });
  },
});
