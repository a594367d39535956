// Writes changes in git's format of patches, with modes, symlinks, renames and binary files.
import { sha1 } from '@noble/hashes/legacy.js';
import { zlibSync } from 'fflate';
import { decode, encode, NO_BYTES, sameBytes } from '../../text/bytes.js';
import { type Change as Edit, findChanges } from '../../text/edit-script.js';
import { nextSlice, sliceIsSpent } from '../process/scheduler.js';
import type { PathChange, Version } from './changes.js';

const CONTEXT_LINES = 3;
/** Git looks this far for a NUL byte. */
const SNIFFED_BYTES = 8000;
const BASE85 = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
const BYTES_PER_LINE = 52;
const ESCAPES: Record<number, string> = {
  7: 'a',
  8: 'b',
  9: 't',
  10: 'n',
  11: 'v',
  12: 'f',
  13: 'r',
  34: '"',
  92: '\\',
};

type Side = { path: string; mode: string; bytes: Uint8Array } | undefined;

const pause = (): Promise<void> | undefined => (sliceIsSpent() ? new Promise(nextSlice) : undefined);

function gitMode({ type, mode }: Version): string {
  return type === 'symlink' ? '120000' : mode & 0o100 ? '100755' : '100644';
}

function quoted(name: string): string {
  if (!/[^ -~]|["\\]/.test(name)) return name;
  const spell = (byte: number): string => {
    if (byte in ESCAPES) return `\\${ESCAPES[byte]}`;
    return byte < 32 || byte > 126 ? `\\${byte.toString(8).padStart(3, '0')}` : String.fromCharCode(byte);
  };
  return `"${Array.from(encode(name), spell).join('')}"`;
}

function blobId(side: Side): string {
  if (!side) return '0'.repeat(40);
  const digest = sha1
    .create()
    .update(encode(`blob ${side.bytes.length}\0`))
    .update(side.bytes)
    .digest();
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

function literal(bytes: Uint8Array): string {
  const packed = zlibSync(bytes);
  let text = `literal ${bytes.length}\n`;
  for (let start = 0; start < packed.length; start += BYTES_PER_LINE) {
    const line = packed.subarray(start, start + BYTES_PER_LINE);
    // The length of a line is a letter, and `A` is 1.
    text += BASE85[9 + line.length];
    for (let at = 0; at < line.length; at += 4) {
      const word = [0, 1, 2, 3].reduce((sum, index) => sum * 256 + (line[at + index] ?? 0), 0);
      for (let power = 4; power >= 0; power--) text += BASE85[Math.floor(word / 85 ** power) % 85];
    }
    text += '\n';
  }
  return `${text}\n`;
}

const range = (start: number, end: number): string =>
  end - start === 1 ? `${end}` : `${end === start ? start : start + 1},${end - start}`;

function marked(mark: string, lines: string[], start: number, end: number): string {
  let text = '';
  for (const line of lines.slice(start, end)) {
    text += mark + line + (line.endsWith('\n') ? '' : '\n\\ No newline at end of file\n');
  }
  return text;
}

function hunk(before: string[], after: string[], edits: Edit[], heading: string): string {
  const [first, last] = [edits[0], edits[edits.length - 1]];
  const [lead, trail] = [Math.min(CONTEXT_LINES, first.start), Math.min(CONTEXT_LINES, before.length - last.end)];
  const ranges = `-${range(first.start - lead, last.end + trail)} +${range(first.newStart - lead, last.newEnd + trail)}`;
  let text = `@@ ${ranges} @@${heading && ` ${heading}`}\n`;
  let at = first.start - lead;
  for (const { start, end, newStart, newEnd } of edits) {
    text += marked(' ', before, at, start) + marked('-', before, start, end) + marked('+', after, newStart, newEnd);
    at = end;
  }
  return text + marked(' ', before, at, at + trail);
}

async function hunks(sides: Uint8Array[]): Promise<string> {
  const [before, after] = sides.map((bytes) => decode(bytes).match(/[^\n]*\n|[^\n]+/g) ?? []);
  const numbers = new Map<string, number>();
  const numbered = [before, after].map((lines) =>
    Int32Array.from(lines, (line) => numbers.get(line) ?? numbers.set(line, numbers.size).size - 1),
  );
  const search = findChanges(numbered, numbers.size, false);
  let step = search.next();
  for (; !step.done; step = search.next()) await pause();
  const edits = step.value;

  let [text, heading, searched] = ['', '', 0];
  for (let first = 0, last = 0; first < edits.length; first = ++last) {
    while (last + 1 < edits.length && edits[last + 1].start - edits[last].end <= 2 * CONTEXT_LINES) last++;
    // A hunk is headed by the nearest line above it that looks like the start of a definition.
    for (; searched < edits[first].start - CONTEXT_LINES; searched++) {
      if (/^[A-Za-z_$]/.test(before[searched])) heading = before[searched].slice(0, 80).trimEnd().toWellFormed();
    }
    text += hunk(before, after, edits.slice(first, last + 1), heading);
  }
  return text;
}

async function filePatch(before: Side, after: Side, isText: boolean): Promise<string> {
  const { path } = (before ?? after) as NonNullable<Side>;
  const [from, to] = [quoted(`a${path}`), quoted(`b${path}`)];
  const sides = [before?.bytes ?? NO_BYTES, after?.bytes ?? NO_BYTES];
  const keepsMode = before?.mode === after?.mode;
  let text = `diff --git ${from} ${to}\n`;
  if (!before) text += `new file mode ${after?.mode}\n`;
  else if (!after) text += `deleted file mode ${before.mode}\n`;
  else if (!keepsMode) text += `old mode ${before.mode}\nnew mode ${after.mode}\n`;
  if (before && after && sameBytes(sides[0], sides[1])) return keepsMode ? '' : text;

  const hasNul = sides.some((bytes) => bytes.subarray(0, SNIFFED_BYTES).includes(0));
  const lines = hasNul ? '' : await hunks(sides);
  const isBinary = hasNul || (isText && !lines.isWellFormed());
  const ids = [before, after].map((side) => blobId(side).slice(0, isBinary ? undefined : 7));
  text += `index ${ids.join('..')}${keepsMode ? ` ${before?.mode}` : ''}\n`;
  if (isBinary) return `${text}GIT binary patch\n${literal(sides[1])}${literal(sides[0])}`;
  if (sides[0].length + sides[1].length === 0) return text;
  const end = path.includes(' ') ? '\t' : '';
  text += `--- ${before ? from + end : '/dev/null'}\n+++ ${after ? to + end : '/dev/null'}\n`;
  return text + lines;
}

function renamePatch(from: string, to: string): string {
  const heading = `diff --git ${quoted(`a${from}`)} ${quoted(`b${to}`)}\n`;
  return `${heading}similarity index 100%\nrename from ${quoted(from.slice(1))}\nrename to ${quoted(to.slice(1))}\n`;
}

async function sideOf(path: string, version: Version | undefined): Promise<Side> {
  if (!version) return undefined;
  const { content } = version;
  await content.load?.();
  return { path, mode: gitMode(version), bytes: content.view(0, content.size) };
}

/** Git knows no directories or named pipes, and of a mode only whether it executes. What it cannot say is left out. */
async function filePatches(changes: readonly PathChange[], isText: boolean): Promise<string> {
  const inGit = (version?: Version): Version | undefined =>
    version && version.type !== 'directory' && !version.inode.stat().special ? version : undefined;
  const files = changes.map(({ path, before, after }) => ({ path, before: inGit(before), after: inGit(after) }));
  const removed = new Map(files.flatMap((file) => (file.before && !file.after ? [[file.before.inode, file]] : [])));
  const renames = new Map<PathChange, string>();
  for (const file of files) {
    const source = file.after && !file.before ? removed.get(file.after.inode) : undefined;
    if (!source?.before || source.before.content !== file.after?.content) continue;
    if (gitMode(source.before) !== gitMode(file.after)) continue;
    renames.set(file, source.path);
    source.before = undefined;
  }

  let text = '';
  for (const file of files) {
    const { path, before, after } = file;
    const source = renames.get(file);
    if (source !== undefined) text += renamePatch(source, path);
    else if (before || after) {
      const [old, now] = [await sideOf(path, before), await sideOf(path, after)];
      const changesType = before && after && before.type !== after.type;
      if (changesType) text += await filePatch(old, undefined, isText);
      text += await filePatch(changesType ? undefined : old, now, isText);
    }
    await pause();
  }
  return text;
}

/** Git refuses a whole patch for one path in `.git`. A reader must still see a new hook, so those are comments. */
export async function writePatch(changes: readonly PathChange[], isText: boolean): Promise<string> {
  const isGits = ({ path }: PathChange): boolean => /\/\.git(\/|$)/i.test(path);
  const own = await filePatches(changes.filter(isGits), isText);
  const comments =
    own && `Git applies no change to its own files. These are only shown:\n${own}`.replace(/[^\n]*\n/g, '# $&');
  return (
    comments +
    (await filePatches(
      changes.filter((change) => !isGits(change)),
      isText,
    ))
  );
}
