import { countedRange } from '../diff/formats.js';
import type { Hunk } from './parser.js';

export interface Tolerance {
  /** How many lines of context at each end may be passed over. */
  fuzz: number;
  ignoreWhitespace: boolean;
}

export interface Placement {
  at: number;
  fuzz: number;
}

const COMPARISONS_PER_STEP = 50_000;
const squeezed = (line: string): string => line.replace(/[ \t]+/g, ' ').replace(/ ?\n?$/, '');
const sideOf = ({ lines }: Hunk, other: string): string[] =>
  lines.filter(({ mark }) => mark !== other).map(({ text }) => text);

/** Finds the place nearest to `guess` where the hunk fits and changes nothing before `floor`. */
export function* locate(
  file: string[],
  hunk: Hunk,
  guess: number,
  floor: number,
  tolerance: Tolerance,
): Generator<void, Placement | undefined> {
  const wanted = sideOf(hunk, '+');
  if (wanted.length === 0) return { at: Math.max(floor, Math.min(guess, file.length)), fuzz: 0 };
  const lead = Math.max(
    0,
    hunk.lines.findIndex(({ mark }) => mark !== ' '),
  );
  const trail = hunk.lines.length - 1 - hunk.lines.findLastIndex(({ mark }) => mark !== ' ');
  const context = Math.max(lead, trail);
  let work = 0;
  const fits = (at: number, from: number, to: number): boolean => {
    for (let step = from; step < to; step++, work++) {
      const line = file[at + step];
      if (line !== wanted[step] && !(tolerance.ignoreWhitespace && line && squeezed(line) === squeezed(wanted[step])))
        return false;
    }
    return at >= 0 && at + lead >= floor;
  };
  for (let fuzz = 0; fuzz <= Math.min(tolerance.fuzz, context); fuzz++) {
    const [leadFuzz, trailFuzz] = [fuzz + lead - context, fuzz + trail - context];
    const [from, to] = [Math.max(0, leadFuzz), wanted.length - Math.max(0, trailFuzz)];
    // Less context at one end than at the other means that the file starts or ends there.
    const anchor = leadFuzz < 0 && hunk.start === 0 ? 0 : trailFuzz < 0 ? file.length - wanted.length : undefined;
    if (anchor !== undefined) {
      if (fits(anchor, from, to)) return { at: anchor, fuzz };
      continue;
    }
    const near = Math.max(0, Math.min(guess, file.length));
    for (let distance = 0; near + distance + to <= file.length || near - distance + lead >= floor; distance++) {
      if (fits(near + distance, from, to)) return { at: near + distance, fuzz };
      if (fits(near - distance, from, to)) return { at: near - distance, fuzz };
      if (++work < COMPARISONS_PER_STEP) continue;
      work = 0;
      yield;
    }
  }
  return undefined;
}

export interface Outcome {
  text: string;
  notes: string[];
  rejects: Hunk[];
}

export function* applyHunks(file: string[], hunks: Hunk[], tolerance: Tolerance): Generator<void, Outcome> {
  const pieces: string[] = [];
  const notes: string[] = [];
  const rejects: Hunk[] = [];
  let [copied, offset, growth] = [0, 0, 0];
  const copyUpTo = (end: number): void => {
    while (copied < Math.min(end, file.length)) pieces.push(file[copied++]);
  };
  for (const [index, hunk] of hunks.entries()) {
    const place = yield* locate(file, hunk, hunk.start + offset, copied, tolerance);
    if (!place) {
      notes.push(`Hunk #${index + 1} FAILED at ${hunk.start + growth + 1}.`);
      rejects.push({ ...hunk, start: hunk.start + growth, newStart: hunk.newStart + growth });
      continue;
    }
    offset = place.at - hunk.start;
    const how =
      (place.fuzz ? ` with fuzz ${place.fuzz}` : '') +
      (offset ? ` (offset ${offset} line${offset === 1 ? '' : 's'})` : '');
    if (how) notes.push(`Hunk #${index + 1} succeeded at ${place.at + growth + 1}${how}.`);
    let { at } = place;
    for (const { mark, text } of hunk.lines) {
      if (mark !== ' ') copyUpTo(at);
      if (mark === '+') pieces.push(text);
      else if (mark === '-') copied = ++at;
      else at++;
    }
    growth += sideOf(hunk, '-').length - sideOf(hunk, '+').length;
    yield;
  }
  copyUpTo(file.length);
  const text = pieces
    .map((line, position) => (position === pieces.length - 1 || line.endsWith('\n') ? line : `${line}\n`))
    .join('');
  return { text, notes, rejects };
}

export function formatHunk(hunk: Hunk): string {
  const ranges = [
    countedRange(hunk.start, hunk.start + sideOf(hunk, '+').length),
    countedRange(hunk.newStart, hunk.newStart + sideOf(hunk, '-').length),
  ];
  const lines = hunk.lines.map(
    ({ mark, text }) => mark + (text.endsWith('\n') ? text : `${text}\n\\ No newline at end of file\n`),
  );
  return `@@ -${ranges[0]} +${ranges[1]} @@${hunk.heading}\n${lines.join('')}`;
}
