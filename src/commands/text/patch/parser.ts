// Reads unified, context and normal diffs, with git's headers. All text is byte strings.
import { expandEscapes } from '../../../text/escapes.js';
import { CommandError } from '../../failure.js';
import { byteStringToText } from '../lib/byte-strings.js';

export interface HunkLine {
  mark: ' ' | '-' | '+';
  text: string;
}

export interface Hunk {
  /** How many lines come before it in the old and in the new file. */
  start: number;
  newStart: number;
  lines: HunkLine[];
  heading: string;
  /** Where in the patch it begins, from 1. */
  lineNumber: number;
}

export interface Side {
  name?: string;
  /** As the header gave it. */
  time?: string;
  /** The file does not exist on this side. */
  absent?: boolean;
  mode?: number;
}

export interface FilePatch {
  old: Side;
  new: Side;
  hunks: Hunk[];
  git?: 'edit' | 'rename' | 'copy' | 'binary';
  /** The lines between the last patch and the first hunk. */
  preamble: string[];
  /** The patch itself was saved with CRLF, so the CRs are no part of the text. */
  stripsCr?: boolean;
}

const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const NAME = String.raw`"(?:\\.|[^"\\])*"|\S+`;
const GIT_HEADER = new RegExp(String.raw`^diff --git (?:(a/(.*)) (b/\2)|(${NAME}) (${NAME}))\r?\n`);

function unquote(name: string): string {
  const text = byteStringToText(name);
  return text.startsWith('"') ? expandEscapes(text.slice(1, -1), 'ansi').text : text;
}

function parseSide(header: string): Side {
  const [, name = '', time = ''] = /^\s*("(?:\\.|[^"\\])*"|[^\t]+(?=\t)|\S+)\s*(.*)/.exec(header) ?? [];
  if (name === '/dev/null') return { absent: true };
  return { name: unquote(name), time, absent: Date.parse(time) === 0 || time.startsWith('Thu Jan  1 00:00:00 1970') };
}

export class PatchParser {
  readonly #lines: string[];
  readonly #binary: boolean;
  #at = 0;
  #stripsCr = false;

  constructor(lines: string[], binary: boolean) {
    this.#lines = lines;
    this.#binary = binary;
    if (lines[0]?.startsWith(BYTE_ORDER_MARK)) lines[0] = lines[0].slice(BYTE_ORDER_MARK.length);
  }

  /** The patch for the next file, passing over any text that is no part of one. */
  next(): FilePatch | undefined {
    const patch: FilePatch = { old: {}, new: {}, hunks: [], preamble: [] };
    for (let hunk; this.#at < this.#lines.length; this.#at++) {
      while ((hunk = this.#unified() ?? this.#context() ?? this.#normal())) patch.hunks.push(hunk);
      const line = this.#lines[this.#at];
      if (patch.hunks.length > 0 || (patch.git && line.startsWith('diff '))) break;
      patch.preamble.push(line);
      this.#header(line, patch);
    }
    patch.stripsCr = patch.hunks.length > 0 && this.#stripsCr;
    return patch.hunks.length > 0 || patch.git ? patch : undefined;
  }

  #header(line: string, patch: FilePatch): void {
    const git = GIT_HEADER.exec(line);
    if (git)
      Object.assign(patch, {
        git: 'edit',
        old: { name: unquote(git[1] ?? git[4]) },
        new: { name: unquote(git[3] ?? git[5]) },
      });
    else if (/^(\*\*\*|---|\+\+\+) /.test(line)) {
      const isNew = line[0] === '+' || (line[0] === '-' && this.#lines[this.#at - 1]?.startsWith('*** '));
      Object.assign(isNew ? patch.new : patch.old, parseSide(line.slice(4)));
    } else if (line.startsWith('Index:')) patch.old.name ??= parseSide(line.slice(6)).name;
    else if (patch.git) {
      const [, kind, isWhole, mode] = /^(old|new|deleted) (file )?mode ([0-7]+)/.exec(line) ?? [];
      if (mode) patch[kind === 'new' ? 'new' : 'old'].mode = parseInt(mode, 8);
      if (isWhole) patch[kind === 'new' ? 'old' : 'new'].absent = true;
      if (/^(rename|copy) from /.test(line)) patch.git = line[0] === 'r' ? 'rename' : 'copy';
      if (/^(GIT binary patch|Binary files )/.test(line)) patch.git = 'binary';
    }
  }

  /** diff ends its own lines with LF, whatever the files have. So a CR on one was added later, to every line. */
  #noteEnding(): void {
    this.#stripsCr = !this.#binary && this.#lines[this.#at - 1].endsWith('\r\n');
  }

  #match(pattern: RegExp): string[] | undefined {
    const match = pattern.exec(this.#lines[this.#at] ?? '');
    if (match) this.#at++;
    return match ?? undefined;
  }

  /** The next line's mark and text. Mail may have stripped the blank that marks an empty line of context. */
  #body(marks: string, width: number): { mark: string; text: string } {
    const line = this.#lines[this.#at++];
    if (line === undefined) throw new CommandError('**** unexpected end of file in patch');
    const isBare = /^(\r?\n|\t)/.test(line);
    const mark = isBare ? ' ' : line[0];
    if (!marks.includes(mark))
      throw new CommandError(`**** malformed patch at line ${this.#at}: ${byteStringToText(line)}`);
    const text = (isBare ? line : line.slice(width)).replace(this.#stripsCr ? /\r?\n$/ : /\n$/, '');
    return { mark, text: this.#match(/^\\/) ? text : `${text}\n` };
  }

  #unified(): Hunk | undefined {
    const [header, start, count = '1', newStart, newCount = '1', heading] =
      this.#match(/^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@(.*)/) ?? [];
    if (!header) return undefined;
    this.#noteEnding();
    let [left, newLeft] = [Number(count), Number(newCount)];
    const hunk: Hunk = {
      start: Number(start) - Math.sign(left),
      newStart: Number(newStart) - Math.sign(newLeft),
      lines: [],
      heading,
      lineNumber: this.#at,
    };
    while (left > 0 || newLeft > 0) {
      const line = this.#body(left === 0 ? '+' : newLeft === 0 ? '-' : ' -+', 1) as HunkLine;
      hunk.lines.push(line);
      if (line.mark !== '+') left--;
      if (line.mark !== '-') newLeft--;
    }
    return hunk;
  }

  #context(): Hunk | undefined {
    if (!/^\*\*\* \d+(,\d+)? \*\*\*\*/.test(this.#lines[this.#at + 1] ?? '')) return undefined;
    const [banner, heading] = this.#match(/^\*{15}(.*)/) ?? [];
    if (!banner) return undefined;
    this.#noteEnding();
    const lineNumber = this.#at;
    const [old, added] = ['-', '+'].map((own) => {
      const [range, first, last = first] = this.#match(/^(?:\*\*\*|---) (\d+)(?:,(\d+))? /) ?? [];
      if (!range) throw new CommandError(`**** malformed patch at line ${this.#at + 1}`);
      const isListed = Number(first) > 0 && new RegExp(`^[ !${own}][ \t]`).test(this.#lines[this.#at] ?? '');
      const lines = [];
      while (isListed && lines.length <= Number(last) - Number(first)) lines.push(this.#body(` !${own}`, 2));
      return { first: Number(first), lines };
    });
    // A half with no changes of its own is left out, and has just the context of the other.
    for (const [half, other] of [
      [old, added],
      [added, old],
    ]) {
      if (half.lines.length === 0) half.lines = other.lines.filter(({ mark }) => mark === ' ');
    }
    const lines: HunkLine[] = [];
    for (let from = 0, to = 0; from < old.lines.length || to < added.lines.length; from++, to++) {
      while (from < old.lines.length && old.lines[from].mark !== ' ')
        lines.push({ mark: '-', text: old.lines[from++].text });
      while (to < added.lines.length && added.lines[to].mark !== ' ')
        lines.push({ mark: '+', text: added.lines[to++].text });
      if (from < old.lines.length) lines.push({ mark: ' ', text: old.lines[from].text });
    }
    return {
      start: old.first - Math.sign(old.lines.length),
      newStart: added.first - Math.sign(added.lines.length),
      lines,
      heading,
      lineNumber,
    };
  }

  #normal(): Hunk | undefined {
    if (!/^[<>][ \t]/.test(this.#lines[this.#at + 1] ?? '')) return undefined;
    const [header, first, last = first, letter, newFirst, newLast = newFirst] =
      this.#match(/^(\d+)(?:,(\d+))?([acd])(\d+)(?:,(\d+))?\r?\n/) ?? [];
    if (!header) return undefined;
    this.#noteEnding();
    const [start, newStart] = [Number(first) - Number(letter !== 'a'), Number(newFirst) - Number(letter !== 'd')];
    const hunk: Hunk = { start, newStart, lines: [], heading: '', lineNumber: this.#at };
    for (let at = start; at < Number(last); at++) hunk.lines.push({ mark: '-', text: this.#body('<', 2).text });
    if (letter === 'c') this.#match(/^---/);
    for (let at = newStart; at < Number(newLast); at++) hunk.lines.push({ mark: '+', text: this.#body('>', 2).text });
    return hunk;
  }
}

export function reversed(patch: FilePatch): FilePatch {
  const hunks = patch.hunks.map((hunk) => ({
    ...hunk,
    start: hunk.newStart,
    newStart: hunk.start,
    lines: hunk.lines.map(
      ({ mark, text }): HunkLine => ({ mark: mark === '+' ? '-' : mark === '-' ? '+' : mark, text }),
    ),
  }));
  return { ...patch, old: patch.new, new: patch.old, hunks };
}
