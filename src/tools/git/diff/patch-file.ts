// Reads patches, in git's form or as plain unified diffs, and applies their hunks to a text.
import { failure } from '../errors.js';
import { unquotePath } from '../quoting.js';
import { splitLines } from './lines.js';

export interface Hunk {
  start: number;
  newStart: number;
  /** Each with its sign, and with its newline unless the file lacks one there. */
  lines: string[];
}

export interface FilePatch {
  /** Missing for a new file, and for a removed one. */
  from?: string;
  to?: string;
  oldMode?: number;
  newMode?: number;
  oldId?: string;
  newId?: string;
  isCopy?: boolean;
  similarity?: string;
  hunks: Hunk[];
  /** For a binary file, the lines of the change and of its reverse. It is empty if the patch leaves them out. */
  binary?: string[][];
}

function nameIn(text: string, strip: number): string | undefined {
  const name = unquotePath(text.replace(/\t.*|\r$/s, ''));
  return name === '/dev/null'
    ? undefined
    : name
        .split('/')
        .slice(name.includes('/') ? strip : 0)
        .join('/');
}

function readHunk(lines: string[], first: number): [Hunk, number] {
  const [, start, oldCount = '1', newStart, newCount = '1'] =
    /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/.exec(lines[first]) ?? [];
  const hunk: Hunk = { start: Number(start), newStart: Number(newStart), lines: [] };
  let at = first + 1;
  for (let [old, now] = [Number(oldCount), Number(newCount)]; old > 0 || now > 0 || !start; at++) {
    const line = lines[at] === '\n' ? ' \n' : (lines[at] ?? '');
    if (line[0] !== '+') old--;
    if (line[0] !== '-') now--;
    if (!start || !/^[-+ ][^]*\n$/.test(line) || old < 0 || now < 0)
      throw failure(`corrupt patch at line ${at + 1}`, 128);
    hunk.lines.push(lines[at + 1]?.startsWith('\\ ') && ++at ? line.slice(0, -1) : line);
  }
  return [hunk, at];
}

/** Takes one line of a header into `patch`, and says whether it was one. */
function readHeader(patch: FilePatch, line: string, strip: number): boolean {
  const [, key, value] =
    /^(---|\+\+\+|(?:old|new|new file|deleted file) mode|(?:rename|copy) (?:from|to)|(?:dis)?similarity index|index) (.*)/.exec(
      line,
    ) ?? [];
  if (!key) return false;
  if (key === '---' || key === '+++') patch[key === '---' ? 'from' : 'to'] = nameIn(value, strip);
  if (key.endsWith('mode')) patch[key.startsWith('new') ? 'newMode' : 'oldMode'] = parseInt(value, 8);
  if (key.endsWith('file mode')) patch[key.startsWith('new') ? 'from' : 'to'] = undefined;
  if (/^(rename|copy)/.test(key))
    Object.assign(patch, {
      [key.split(' ')[1]]: nameIn(value, Math.max(0, strip - 1)),
      isCopy: key.startsWith('copy'),
    });
  if (key === 'similarity index') patch.similarity = value;
  if (key === 'index') [patch.oldId, patch.newId] = value.split(/\.\.| /);
  return true;
}

/** `strip` is how many leading names of each path to drop. */
export function parsePatch(text: string, strip: number): FilePatch[] {
  const lines = splitLines(text);
  const patches: FilePatch[] = [];
  for (let at = 0; at < lines.length; ) {
    const both = /^diff --git (.*)/.exec(lines[at])?.[1];
    const isPlain =
      lines[at].startsWith('--- ') && lines[at + 1]?.startsWith('+++ ') && lines[at + 2]?.startsWith('@@ -');
    if (lines[at].startsWith('@@ -'))
      throw failure(`patch fragment without header at line ${at + 1}: ${lines[at].trimEnd()}`, 128);
    if (!isPlain) at++;
    if (!both && !isPlain) continue;
    // Unless further lines say otherwise, the two names are the same.
    const name = both && nameIn(both.slice(0, both.length >> 1), strip);
    const patch: FilePatch = { from: name, to: name, hunks: [] };
    while (at < lines.length && readHeader(patch, lines[at], strip)) at++;
    if (isPlain && patch.from && patch.to)
      patch.from = patch.to = patch.to.startsWith(patch.from) ? patch.from : patch.to;
    while (lines[at]?.startsWith('@@ -')) [patch.hunks[patch.hunks.length], at] = readHunk(lines, at);
    if (/^(Binary files|GIT binary patch)/.test(lines[at] ?? '')) {
      for (patch.binary = [], at++; /^(literal|delta) /.test(lines[at] ?? ''); at++) {
        const start = at;
        while (lines[at]?.trim()) at++;
        patch.binary.push(lines.slice(start, at).map((line) => line.trimEnd()));
      }
    }
    patches.push(patch);
  }
  return patches;
}

export function reversePatch(patch: FilePatch): FilePatch {
  const { from, to, oldMode, newMode, oldId, newId, hunks, binary } = patch;
  const flip = (line: string): string => line.replace(/^[-+]/, (sign) => (sign === '-' ? '+' : '-'));
  const reversed = hunks.map(({ start, newStart, lines }) => ({
    start: newStart,
    newStart: start,
    lines: lines.map(flip),
  }));
  return {
    ...patch,
    from: to,
    to: from,
    oldMode: newMode,
    newMode: oldMode,
    oldId: newId,
    newId: oldId,
    hunks: reversed,
    binary: binary?.slice(1),
  };
}

/** Gives the new text, or the hunk that fits nowhere. A hunk may have moved, but its context must match. */
export function applyHunks(
  text: string,
  hunks: Hunk[],
  { hasNoContext = false, ignoresSpace = false } = {},
): string | Hunk {
  let image = splitLines(text);
  const fold = (line: string): string => (ignoresSpace ? line.replace(/\s+/g, ' ').trimEnd() : line);
  for (const hunk of hunks) {
    const old = hunk.lines.filter((line) => line[0] !== '+').map((line) => fold(line.slice(1)));
    const isAtStart = hunk.start === 0 || (hunk.start === 1 && !hasNoContext);
    const isAtEnd = !hasNoContext && hunk.lines.at(-1)?.[0] !== ' ';
    const last = image.length - old.length;
    const fits = (at: number): boolean =>
      at >= 0 &&
      at <= last &&
      (!isAtStart || at === 0) &&
      (!isAtEnd || at === last) &&
      old.every((line, nth) => fold(image[at + nth]) === line);
    const expected = Math.min(
      image.length,
      hunk.lines.every((line) => line[0] === '-') ? hunk.newStart : Math.max(0, hunk.newStart - 1),
    );
    let place: number | undefined;
    for (let distance = 0; place === undefined && distance <= image.length; distance++)
      place = [expected + distance, expected - distance].find(fits);
    if (place === undefined) return hunk;
    let next = place;
    const fresh = hunk.lines.flatMap((line) =>
      line[0] === '+' ? line.slice(1) : image.slice(next, ++next).filter(() => line[0] === ' '),
    );
    image = image.slice(0, place).concat(fresh, image.slice(next));
  }
  return image.join('');
}
