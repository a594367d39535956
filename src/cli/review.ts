// Shows a person what a script has changed on the overlays, and applies it if they say so.
import { closeSync, openSync, readSync } from 'node:fs';
import type { Change } from '../kernel/history/changes.js';
import type { Overlay } from '../sandbox/mounting.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { decode, encode } from '../text/bytes.js';
import { escapeUnprintable } from '../text/quote.js';
import { readableLines } from '../text/readable-diff.js';

export type Decision = 'ask' | 'diff' | 'yes';

export interface Layer {
  virtualPath: string;
  overlay: Overlay;
}

const [BOLD, RED, GREEN, YELLOW, CYAN] = [1, 31, 32, 33, 36];
const KIND_COLOURS = { added: GREEN, modified: YELLOW, removed: RED };
const LINE_COLOURS = { heading: BOLD, hunk: CYAN, added: GREEN, removed: RED, context: undefined };
const HALTING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

function painter({ isTTY }: NodeJS.WriteStream): (colour: number | undefined, text: string) => string {
  const { NO_COLOR, TERM } = process.env;
  return (colour, text) => (colour && isTTY && !NO_COLOR && TERM !== 'dumb' ? `\x1b[${colour}m${text}\x1b[0m` : text);
}

const tell = (message: string): unknown => process.stderr.write(`${message}\n`);

export const countOf = ({ length }: Change[]): string => `${length} change${length === 1 ? '' : 's'}`;

export function overlaysOf(sandbox: Sandbox): Layer[] {
  return [...sandbox.kernel.volume.mounts].flatMap(([virtualPath, { mount }]) =>
    mount.kind === 'overlay' && !mount.readOnly ? { virtualPath, overlay: sandbox.overlay(virtualPath) } : [],
  );
}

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

export function reportDropped(sandbox: Sandbox): void {
  const changes = overlaysOf(sandbox).flatMap(({ overlay }) => overlay.changes());
  if (changes.length === 0) return;
  tell(`defersh: dropping ${countOf(changes)} to overlays:\n${listChanges(changes, undefined, process.stderr)}`);
}

async function printDiff(layers: Layer[], stream: NodeJS.WriteStream): Promise<void> {
  const paint = painter(stream);
  for (const { overlay } of layers) {
    let diff = await overlay.diff();
    if (stream.isTTY)
      diff = readableLines(diff)
        .map(({ kind, text }) => `${paint(LINE_COLOURS[kind], text)}\n`)
        .join('');
    await new Promise((resolve) => stream.write(encode(diff), resolve));
  }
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

async function isWanted(layers: Layer[], changes: Change[]): Promise<boolean> {
  for (;;) {
    const answer = ask(`Apply ${countOf(changes)}? [y]es, [N]o, [d]iff: `);
    if (answer === undefined)
      tell('There is no terminal to ask on. Use --diff to see the changes, or --yes to apply them.');
    if (!answer || /^no?$/.test(answer)) return false;
    if (/^y(es)?$/.test(answer)) return true;
    if (/^d(iff)?$/.test(answer)) await printDiff(layers, process.stderr);
  }
}

/** A signal that came half way would leave half of the changes. */
export async function applyAll(layers: Layer[]): Promise<void> {
  const hold = (): void => {};
  for (const signal of HALTING_SIGNALS) process.on(signal, hold);
  try {
    for (const { overlay } of layers) await overlay.apply();
  } finally {
    for (const signal of HALTING_SIGNALS) process.off(signal, hold);
  }
}

/** What `defersh try` does once the script has ended with `status`. It gives the exit code. */
export async function review(sandbox: Sandbox, project: string, decision: Decision, status: number): Promise<number> {
  const layers = overlaysOf(sandbox);
  const changes = layers.flatMap(({ overlay }) => overlay.changes());
  if (decision === 'diff') await printDiff(layers, process.stdout);
  else if (changes.length === 0) tell('No changes.');
  if (decision === 'diff' || changes.length === 0) return status;

  tell(listChanges(changes, project, process.stderr));
  if (status !== 0) tell(`The script failed with status ${status}.`);
  if (decision === 'yes' ? status !== 0 : !(await isWanted(layers, changes))) {
    tell('Nothing was changed.');
    return status;
  }
  try {
    await applyAll(layers);
  } catch (error) {
    tell(`defersh: ${escapeUnprintable((error as Error).message)}`);
    return 1;
  }
  tell(`Applied ${countOf(changes)}.`);
  return status;
}
