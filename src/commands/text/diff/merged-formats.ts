// The formats that show all of both files.
import { formatInteger } from '../../../text/format.js';
import { charWidth } from '../../../text/width.js';
import { byteStringToText, textToByteString } from '../lib/byte-strings.js';
import type { Change } from '../../../text/edit-script.js';
import { type Comparison, type Format, GREEN, paint, RED } from './formats.js';
import type { Lines } from './lines.js';

const TAB = 8;

/** The changes, and the unchanged stretches around them. */
function* stretches({ before, after, changes, isIgnorable }: Comparison): Generator<Change & { differs: boolean }> {
  let [start, newStart] = [0, 0];
  for (const change of changes.filter((candidate) => !isIgnorable(candidate))) {
    if (change.start > start || change.newStart > newStart)
      yield { start, end: change.start, newStart, newEnd: change.newStart, differs: false };
    yield { ...change, differs: true };
    [start, newStart] = [change.end, change.newEnd];
  }
  if (start < before.length || newStart < after.length)
    yield { start, end: before.length, newStart, newEnd: after.length, differs: false };
}

/** As much of the line as fits, and the column that it reaches. */
function clip(line: string, width: number, usesTabs: boolean): { text: string; column: number } {
  let [text, column] = ['', 0];
  for (const char of byteStringToText(line.replace(/\n$/, ''))) {
    const next = column + (char === '\t' ? TAB - (column % TAB) : charWidth(char.codePointAt(0) as number));
    if (next > width || (next === width && char === '\t')) break;
    text += char === '\t' && !usesTabs ? ' '.repeat(next - column) : char;
    column = next;
  }
  return { text: textToByteString(text), column };
}

export function sideBySideFormat(width: number, common: 'both' | 'left' | 'none'): Format {
  return function* (comparison, style) {
    const usesTabs = !style.expandTabs;
    const unit = usesTabs ? TAB : 1;
    const offset = Math.floor((width + unit + 3) / (2 * unit)) * unit;
    const half = Math.max(0, Math.min(offset - 3, width - offset));
    const rightColumn = half > 0 ? offset : width;
    const gutter = Math.floor((half + rightColumn - 1) / 2);
    const gap = (from: number, to: number): string => {
      const tabs = usesTabs ? Math.max(0, Math.floor(to / TAB) - Math.floor(from / TAB)) : 0;
      return '\t'.repeat(tabs) + ' '.repeat(tabs > 0 ? to % TAB : Math.max(0, to - from));
    };
    const row = (left: string | undefined, mark: string, right: string | undefined): string => {
      let { text, column } = clip(left ?? '', half, usesTabs);
      const [leftEnded, rightEnded] = [left?.endsWith('\n'), right?.endsWith('\n')];
      if (mark !== ' ') {
        text += gap(column, gutter) + (mark !== '|' || leftEnded === rightEnded ? mark : leftEnded ? '/' : '\\');
        column = gutter + 1;
      }
      if (right !== undefined && right !== '\n') text += gap(column, rightColumn) + clip(right, half, usesTabs).text;
      return paint(style, mark === '<' ? RED : mark === '>' ? GREEN : '', text + (leftEnded || rightEnded ? '\n' : ''));
    };
    for (const { start, end, newStart, newEnd, differs } of stretches(comparison)) {
      if (!differs && common === 'none') continue;
      for (let step = 0; step < end - start || step < newEnd - newStart; step++) {
        const left = start + step < end ? comparison.before.at(start + step) : undefined;
        const hidesRight = !differs && common === 'left' && left !== undefined;
        const right = newStart + step < newEnd && !hidesRight ? comparison.after.at(newStart + step) : undefined;
        yield row(left, (differs ? '>|<' : ') (')[left === undefined ? 0 : right === undefined ? 2 : 1], right);
      }
    }
  };
}

type Kind = 'old' | 'new' | 'unchanged';

export interface Templates {
  lines: Record<Kind, string>;
  groups: Record<Kind | 'changed', string>;
}

const DIRECTIVE = /%(?:c'(\\[0-7]{1,3}|.)'|([-0']*)(\d*)(?:\.(\d+))?([doxX])([a-zA-Z])|(.))/gs;

function fill(template: string, texts: Record<string, string>, numbers: Record<string, number>): string {
  return template.replace(
    DIRECTIVE,
    (source: string, ...[char, flags, width, precision, conversion, name, letter]: string[]) => {
      if (char) return char.length > 1 ? String.fromCharCode(parseInt(char.slice(1), 8)) : char;
      if (letter) return letter === '%' ? letter : (texts[letter] ?? source);
      const spec = {
        source,
        flags,
        conversion,
        width: Number(width),
        precision: precision ? Number(precision) : undefined,
      };
      return name in numbers ? formatInteger(spec, numbers[name]) : source;
    },
  );
}

export function templateFormat({ lines, groups }: Templates): Format {
  const listed = (kind: Kind, file: Lines, from: number, to: number): string =>
    file
      .slice(from, to)
      .map((line, step) => fill(lines[kind], { L: line, l: line.replace(/\n$/, '') }, { n: from + step + 1 }))
      .join('');
  return function* (comparison) {
    for (const { start, end, newStart, newEnd, differs } of stretches(comparison)) {
      const template = groups[!differs ? 'unchanged' : start === end ? 'new' : newStart === newEnd ? 'old' : 'changed'];
      const texts = {
        '<': template.includes('%<') ? listed('old', comparison.before, start, end) : '',
        '>': template.includes('%>') ? listed('new', comparison.after, newStart, newEnd) : '',
        '=': differs ? '' : listed('unchanged', comparison.before, start, end),
      };
      const numbers = {
        e: start,
        f: start + 1,
        l: end,
        m: end + 1,
        n: end - start,
        E: newStart,
        F: newStart + 1,
        L: newEnd,
        M: newEnd + 1,
        N: newEnd - newStart,
      };
      yield fill(template, texts, numbers);
    }
  };
}
