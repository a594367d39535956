// Scripts, sourced files, traps and `eval`s run the same text again and again. What was read of such a text is kept, for
// each sandbox, so that it is parsed and compiled once.
import { detached } from '../../text/ropes.js';
import { Flow, type Run, type Shell } from '../state/shell.js';
import type { Command } from '../syntax/ast.js';
import type { ReadLine } from '../syntax/line-memory.js';

export interface KnownText {
  /** A copy, since the tree holds slices of it and would keep alive whatever the original was cut from. */
  readonly text: string;
  readonly lines: ReadLine[];
  readonly runs: Map<Command, Run>;
}

interface Shelf {
  /** A text has one reading for each line that it has started on. */
  texts: Map<string, Map<number, KnownText>>;
  length: number;
  /** Fingerprints of recent texts. Most run only once, and keeping those would cost more than it saves. */
  seen: Int32Array;
}

const FINGERPRINTS = 1024;
const SAMPLED_CHARACTERS = 64;
const MOST_CHARACTERS = 512 * 1024;
/** A character costs some tens of bytes once it is compiled, and the shelf is to stay a small part of the limit. */
const LIMIT_PER_CHARACTER = 500;
const CHARACTERS_PER_ENTRY = 16;

const shelves = new WeakMap<object, Shelf>();

/** A wrong yes only keeps a text that need not be kept. */
function wasSeen({ seen }: Shelf, text: string): boolean {
  const stride = Math.ceil(text.length / SAMPLED_CHARACTERS);
  let print = text.length + 1;
  for (let at = text.length - 1; at >= 0; at -= stride) print = Math.imul(print ^ text.charCodeAt(at), 0x01000193);
  const slot = (print >>> 16) % FINGERPRINTS;
  const isSame = seen[slot] === print;
  seen[slot] = print;
  return isSame;
}

/** Gives nothing for a text that is new, or too long to keep. */
export function knownText({ limits }: Shell, text: string, start: number): KnownText | undefined {
  const room = Math.min(MOST_CHARACTERS, limits.memoryBytes / LIMIT_PER_CHARACTER);
  if (text.length > room / 2) return undefined;
  let shelf = shelves.get(limits);
  if (!shelf) shelves.set(limits, (shelf = { texts: new Map(), length: 0, seen: new Int32Array(FINGERPRINTS) }));
  const kept = shelf.texts.get(text)?.get(start);
  if (kept || !wasSeen(shelf, text)) return kept;

  const length = CHARACTERS_PER_ENTRY + text.length;
  if ((shelf.length += length) > room) Object.assign(shelf, { texts: new Map(), length });
  const known: KnownText = { text: detached(text), lines: [], runs: new Map() };
  shelf.texts.set(known.text, (shelf.texts.get(text) ?? new Map<number, KnownText>()).set(start, known));
  return known;
}

export function compileKnown(shell: Shell, command: Command, known: KnownText | undefined): Run {
  const run = known?.runs.get(command) ?? shell.interpreter.compile(command);
  // A line that was read in another way this time is not among those that are kept.
  if (known?.lines.at(-1)?.command === command) known.runs.set(command, run);
  return run;
}

/** A trap is mostly one line, and may run before every command. Where no option bears on its reading, it needs no reader. */
export function soleLine({ options, aliases, shopts, flow }: Shell, { text, lines, runs }: KnownText): Run | undefined {
  const first = lines.at(0);
  if (!first?.command || first.end.at < text.length || flow !== Flow.Normal) return undefined;
  if (options.verbose || options.noexec || options.history || (aliases.size > 0 && shopts.has('expand_aliases')))
    return undefined;
  return first.posix === options.posix && first.extglob === shopts.has('extglob') ? runs.get(first.command) : undefined;
}
