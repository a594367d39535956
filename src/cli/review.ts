// Shows a person what a script has changed on the overlays, and applies it if they say so.
import { closeSync, openSync, readSync } from 'node:fs';
import { VFSError } from '../kernel/errors.js';
import type { Change } from '../kernel/history/changes.js';
import { HOME } from '../kernel/system/tree.js';
import { decode, encode } from '../text/bytes.js';
import { escapeUnprintable } from '../text/quote.js';
import { readableLines } from '../text/readable-diff.js';
import type { Overlays } from './overlays.js';

export type Decision = 'ask' | 'diff' | 'yes';

const [BOLD, RED, GREEN, YELLOW, CYAN] = [1, 31, 32, 33, 36];
const KIND_COLOURS = { added: GREEN, modified: YELLOW, removed: RED };
const LINE_COLOURS = { heading: BOLD, hunk: CYAN, added: GREEN, removed: RED, context: undefined };
const MOST_PATHS_NAMED = 10;
/** Where scripts leave what they do not mean to keep. */
const SCRATCH = ['/tmp/', '/var/tmp/', `${HOME}/.`];

function painter({ isTTY }: NodeJS.WriteStream): (colour: number | undefined, text: string) => string {
  const { NO_COLOR, TERM } = process.env;
  return (colour, text) => (colour && isTTY && !NO_COLOR && TERM !== 'dumb' ? `\x1b[${colour}m${text}\x1b[0m` : text);
}

const tell = (message: string): unknown => process.stderr.write(`${message}\n`);

export const countOf = ({ length }: Change[]): string => `${length} change${length === 1 ? '' : 's'}`;

/** One line for each, with paths below `base` made relative. A name cannot move the cursor to hide another. */
export function listChanges(changes: Change[], base?: string, stream?: NodeJS.WriteStream): string {
  const lines = changes.map(({ kind, path }) => {
    const name = escapeUnprintable(
      base !== undefined && path.startsWith(`${base}/`) ? path.slice(base.length + 1) : path,
    );
    const line = `  ${kind.padEnd(8)}  ${name}`;
    return stream ? painter(stream)(KIND_COLOURS[kind], line) : line;
  });
  return lines.join('\n');
}

function listPaths(paths: string[]): string {
  const names = paths.slice(0, MOST_PATHS_NAMED).map((path) => `\n  ${escapeUnprintable(path)}`);
  return names.join('') + (paths.length > names.length ? `\n  and ${paths.length - names.length} more` : '');
}

export const describeStrays = (strays: Change[]): string =>
  `These are outside the folder, in the sandbox alone, and will not be kept:${listPaths(strays.map(({ path }) => path))}`;

/** Whether more than leftovers would be dropped. What is removed may have been moved or packed to any of the strays. */
function losesWork(changes: Change[], strays: Change[]): boolean {
  const removes = changes.some(({ kind }) => kind === 'removed');
  return strays.some(({ path }) => removes || !SCRATCH.some((prefix) => path.startsWith(prefix)));
}

export function reportDropped(overlays: Overlays): void {
  const changes = overlays.changes();
  if (changes.length === 0) return;
  tell(`defersh: dropping ${countOf(changes)} to overlays:\n${listChanges(changes, undefined, process.stderr)}`);
}

export const describeLeftOut = (paths: string[]): string =>
  `The diff leaves out what the host has changed meanwhile, or does not let it read:${listPaths(paths)}`;

/** It tells whether the diff was whole. */
async function printDiff(overlays: Overlays, stream: NodeJS.WriteStream): Promise<boolean> {
  const paint = painter(stream);
  const { text: patch, leftOut } = await overlays.diff();
  let diff = patch;
  if (stream.isTTY)
    diff = readableLines(diff)
      .map(({ kind, text }) => `${paint(LINE_COLOURS[kind], text)}\n`)
      .join('');
  await new Promise((resolve) => stream.write(encode(diff), resolve));
  if (leftOut.length > 0) tell(describeLeftOut(leftOut));
  return leftOut.length === 0;
}

/** The person's answer, or nothing if there is no terminal. It is not read from stdin, which may be the script. */
function ask(question: string): string | undefined {
  if (!process.stderr.isTTY) return undefined;
  let keyboard: number;
  try {
    keyboard = openSync(process.platform === 'win32' ? 'CONIN$' : '/dev/tty', 'r');
  } catch {
    return undefined;
  }
  try {
    process.stderr.write(question);
    const line = new Uint8Array(1024);
    return decode(line.subarray(0, readSync(keyboard, line)))
      .trim()
      .toLowerCase();
  } finally {
    closeSync(keyboard);
  }
}

async function isWanted(overlays: Overlays, changes: Change[]): Promise<boolean> {
  for (;;) {
    const answer = ask(`Apply ${countOf(changes)}? [y]es, [N]o, [d]iff: `);
    if (answer === undefined)
      tell('There is no terminal to ask on. Use --diff to see the changes, or --yes to apply them.');
    if (!answer || /^no?$/.test(answer)) return false;
    if (/^y(es)?$/.test(answer)) return true;
    if (/^d(iff)?$/.test(answer)) await printDiff(overlays, process.stderr);
  }
}

/** What `defersh try` does once the script has ended with `status`. It gives the exit code. */
export async function review(overlays: Overlays, project: string, decision: Decision, status: number): Promise<number> {
  const [changes, strays] = [overlays.changes(), overlays.strays()];
  if (decision === 'diff' && !(await printDiff(overlays, process.stdout))) status ||= 1;
  if (decision !== 'diff') tell(changes.length === 0 ? 'No changes.' : listChanges(changes, project, process.stderr));
  if (strays.length > 0) tell(describeStrays(strays));
  if (decision === 'yes' && status === 0 && losesWork(changes, strays)) {
    tell('Nothing was changed, since that could lose work. To keep those files, --mount their folder.');
    tell('To apply the rest without them, have the script remove them, or leave out --yes.');
    return 1;
  }
  if (decision === 'diff' || changes.length === 0) return status;

  if (status !== 0) tell(`The script failed with status ${status}.`);
  if (decision === 'yes' ? status !== 0 : !(await isWanted(overlays, changes))) {
    tell('Nothing was changed.');
    return status;
  }
  try {
    await overlays.apply();
  } catch (error) {
    tell(`defersh: ${escapeUnprintable((error as Error).message)}`);
    // Any other error says itself what has become of the files.
    if (error instanceof VFSError) tell('Nothing was changed.');
    return 1;
  }
  tell(`Applied ${countOf(changes)}.`);
  return status;
}
