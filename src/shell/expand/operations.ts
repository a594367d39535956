// What `${name#...}`, `${name/...}`, `${name:...}` and the rest do to a value.
import { convertInSteps } from '../../text/slices.js';
import { flattened } from '../../text/ropes.js';
import { bytesOfText } from '../../kernel/memory.js';
import { andThen, eachInTurn, inSteps, type MaybeAsync } from '../../kernel/maybe-async.js';
import { isAscii, recompose } from '../../text/bytes.js';
import { expandEscapes } from '../../text/escapes.js';
import { type Answer, compileGlob, type Glob } from '../../text/glob.js';
import { ansiQuote, hasUnprintable, singleQuote } from '../../text/quote.js';
import { ShellError } from '../errors.js';
import { AssociativeArray, IndexedArray } from '../state/arrays.js';
import { attributeLetters, describeDeclaration, quotedPairs } from '../state/describe.js';
import { followNamerefs, inLocale, isByteLocale, type Key, variableOf } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import type { Value } from '../state/variables.js';
import { isName, type Operation, type Part } from '../syntax/ast.js';
import { compileExpression } from './arithmetic.js';
import type { WordCompiler } from './text.js';

const ITEMS_PER_STEP = 1024;
const LONG_VALUE = 256;

type Result = string | readonly string[] | undefined;

/** What a parameter holds, and where that came from. */
export interface Subject {
  name: string;
  key?: Key;
  value: Result;
  /** Set for a list: whether it is the `*` form. */
  star?: boolean;
  /** The variable behind `name[@]`. */
  whole?: Value;
}

type Operate = (shell: Shell, subject: Subject) => MaybeAsync<Result>;
type OperationOf<Kind> = Operation & { kind: Kind };

export function compileOperation(operation: Exclude<Operation, { kind: 'default' }>, words: WordCompiler): Operate {
  switch (operation.kind) {
    case 'length':
      return length;
    case 'keys':
      return (_shell, { whole }) =>
        typeof whole === 'object' ? whole.keys().map(String) : whole === undefined ? [] : ['0'];
    case 'strip':
      return compileStrip(operation, words);
    case 'replace':
      return compileReplace(operation, words);
    case 'slice':
      return compileSlice(operation, words);
    case 'case':
      return compileCase(operation, words);
    case 'transform':
      return (shell, subject) => transform(shell, subject, operation.letter);
  }
}

function mapValue(value: Result, change: (text: string) => string): Result {
  return typeof value === 'object' ? value.map(change) : value === undefined ? undefined : change(value);
}

/** Something that can be measured and sliced by characters. */
function characters(shell: Shell, text: string): string | string[] {
  const local = inLocale(shell, text);
  return /[\ud800-\udbff]/.test(local) ? Array.from(local) : local;
}

function length(shell: Shell, subject: Subject): string {
  if (typeof subject.whole === 'object') return String(subject.whole.size);
  const { value = '' } = subject;
  return String((typeof value === 'object' ? value : characters(shell, value)).length);
}

export function globFor(shell: Shell, pattern: string, foldable = true, extglob = shell.shopts.has('extglob')): Glob {
  return compileGlob(inLocale(shell, pattern), { extglob, ignoreCase: foldable && shell.shopts.has('nocasematch') });
}

export function matchesGlob(shell: Shell, glob: Glob, text: string): MaybeAsync<boolean> {
  const answer = glob.testInSteps(text);
  return typeof answer === 'boolean' ? answer : inSteps(shell.process, answer);
}

/** A change to one text. If it may pause it gives its steps, from a generator that is declared once, since making one is slow. */
type Change = (text: string) => string | Generator<void, string>;

function* changeAll(shell: Shell, value: string | readonly string[], change: Change): Generator<void, Result> {
  const isBytes = isByteLocale(shell);
  const results: string[] = [];
  let bytes = 0;
  for (const text of typeof value === 'string' ? [value] : value) {
    const changing = change(isBytes ? inLocale(shell, text) : text);
    const result = typeof changing === 'string' ? changing : yield* changing;
    if (result !== text) shell.memory.ensureRoom((bytes += bytesOfText(result)));
    if (results.push(isBytes ? recompose(result) : result) % ITEMS_PER_STEP === 0 || text.length > LONG_VALUE) yield;
  }
  return typeof value === 'string' ? results[0] : results;
}

/** Applies `change` to each value, as the locale sees it. */
function mapInLocale(shell: Shell, value: Result, change: Change): MaybeAsync<Result> {
  return value === undefined ? value : inSteps(shell.process, changeAll(shell, value, change));
}

function* settled(answer: Answer<number>): Generator<void, number> {
  return typeof answer === 'number' ? answer : yield* answer;
}

function compileStrip({ operator, pattern }: OperationOf<'strip'>, words: WordCompiler): Operate {
  const expand = words.compilePattern(pattern);
  const longest = operator.length === 2;
  const fromStart = operator[0] === '#';
  const findCut = (glob: Glob, text: string): Answer<number> =>
    fromStart ? glob.prefixEnd(text, longest) : glob.suffixStart(text, longest);
  const cutAt = (text: string, cut: number): string =>
    cut < 0 ? text : fromStart ? text.slice(cut) : text.slice(0, cut);
  function* strip(glob: Glob, text: string): Generator<void, string> {
    return cutAt(text, yield* settled(findCut(glob, text)));
  }
  function stripAll(shell: Shell, value: Result, source: string): MaybeAsync<Result> {
    const glob = globFor(shell, source, false);
    if (typeof value === 'string' && (value.length > LONG_VALUE ? !isByteLocale(shell) : isAscii(value))) {
      const cut = findCut(glob, value);
      return typeof cut === 'number'
        ? cutAt(value, cut)
        : andThen(inSteps(shell.process, cut), (at) => cutAt(value, at));
    }
    return mapInLocale(shell, value, (text) => strip(glob, text));
  }
  return (shell, { value }) => {
    const source = expand(shell);
    return typeof source === 'string'
      ? stripAll(shell, value, source)
      : source.then((text) => stripAll(shell, value, text));
  };
}

function* replaceIn(
  shell: Shell,
  text: string,
  glob: Glob,
  mode: string,
  fill: (match: string) => string,
): Generator<void, string> {
  if (mode === '#' || mode === '%') {
    const cut = yield* settled(mode === '#' ? glob.prefixEnd(text, true) : glob.suffixStart(text, true));
    if (cut < 0) return text;
    return mode === '#' ? fill(text.slice(0, cut)) + text.slice(cut) : text.slice(0, cut) + fill(text.slice(cut));
  }
  let [result, recent, done, count] = ['', '', 0, 0];
  for (const range of glob.literal === '' ? [] : glob.matches(text)) {
    if (range) {
      recent += text.slice(done, range[0]) + fill(text.slice(range[0], range[1]));
      shell.checkLength(result.length + recent.length);
      done = range[1];
      if (mode !== '/') break;
      if (++count % ITEMS_PER_STEP !== 0) continue;
    }
    result += flattened(recent);
    recent = '';
    yield;
  }
  return result + recent + text.slice(done);
}

function compileReplace(operation: OperationOf<'replace'>, words: WordCompiler): Operate {
  const expandPattern = words.compilePattern(operation.pattern);
  const expandReplacement = words.compilePattern(operation.replacement, (text) => text.replace(/[\\&]/g, '\\$&'));

  function replace(shell: Shell, value: Result, pattern: string, replacement: string): MaybeAsync<Result> {
    // An anchor may also come out of an expansion.
    const anchored = operation.mode === '' && /^[#%]/.test(pattern) && operation.pattern[0].type === 'parameter';
    const mode = anchored ? pattern[0] : operation.mode;
    const glob = globFor(shell, anchored ? pattern.slice(1) : pattern);

    const isPlain = !replacement.includes('&') && !replacement.includes('\\');
    if (isPlain && mode === '' && glob.literal && typeof value === 'string' && isAscii(value)) {
      const at = value.indexOf(glob.literal);
      return at < 0 ? value : value.slice(0, at) + replacement + value.slice(at + glob.literal.length);
    }
    const fill = !isPlain
      ? (match: string): string =>
          replacement.replace(
            /\\([\\&])|&/g,
            (all, char?: string) => char ?? (shell.shopts.has('patsub_replacement') ? match : all),
          )
      : (): string => replacement;
    return mapInLocale(shell, value, (text) => replaceIn(shell, text, glob, mode, fill));
  }

  return (shell, { value }) =>
    andThen(expandPattern(shell), (pattern) =>
      andThen(expandReplacement(shell), (replacement) => replace(shell, value, pattern, replacement)),
    );
}

function sliceText(shell: Shell, text: string, offset: number, count: number): string {
  const units = characters(shell, text);
  const start = offset < 0 ? units.length + offset : offset;
  if (start < 0 || start > units.length) return '';
  const end = count < 0 ? units.length + count : start + count;
  if (end < start) throw new ShellError(`${count}: substring expression < 0`);
  const piece = units.slice(start, end);
  return recompose(typeof piece === 'string' ? piece : piece.join(''));
}

function slice(shell: Shell, subject: Subject, offset: number, count: number): Result {
  const { whole, star } = subject;
  if (typeof whole === 'string') return [sliceText(shell, whole, offset, count)];
  if (star === undefined) return mapValue(subject.value, (text) => sliceText(shell, text, offset, count));
  let array: IndexedArray;
  if (whole instanceof IndexedArray) array = whole;
  else array = new IndexedArray(isName(subject.name) ? [...(subject.value ?? [])] : [shell.name, ...shell.positional]);
  const start = offset < 0 ? array.end + offset : whole instanceof AssociativeArray ? Math.max(0, offset - 1) : offset;
  if (start < 0 || start >= array.end) return [];
  if (count < 0) throw new ShellError(`${count}: substring expression < 0`);
  return array.slice(start, count);
}

function compileSlice(operation: OperationOf<'slice'>, words: WordCompiler): Operate {
  const offsetOf = compileExpression(operation.offset, words);
  const countOf = operation.length ? compileExpression(operation.length, words) : (): number => Infinity;
  return (shell, subject) =>
    andThen(offsetOf(shell), (offset) =>
      andThen(countOf(shell), (count) => slice(shell, subject, Number(offset), Number(count))),
    );
}

function changeCase(char: string, operator: string): string {
  const toUpper = operator === '^' || (operator === '~' && char === char.toLowerCase());
  const changed = toUpper ? char.toUpperCase() : char.toLowerCase();
  return changed.length === char.length ? changed : char;
}

function recase(shell: Shell, value: Result, operator: string, glob?: Glob): MaybeAsync<Result> {
  const change = (char: string): string => (glob && !glob.test(char) ? char : changeCase(char, operator[0]));
  const convert = (part: string): string => {
    if (operator.length === 1) return part.replace(/^./su, change);
    if (glob || operator === '~~' || !isAscii(part)) return part.replace(/./gsu, change);
    return operator === '^^' ? part.toUpperCase() : part.toLowerCase();
  };
  if (typeof value === 'string' && value.length <= LONG_VALUE && isAscii(value)) return convert(value);
  return mapInLocale(shell, value, (text) => (operator.length === 1 ? convert(text) : convertInSteps(text, convert)));
}

function compileCase({ operator, pattern }: { operator: string; pattern: Part[] }, words: WordCompiler): Operate {
  const expand = words.compilePattern(pattern);
  return (shell, { value }) =>
    andThen(expand(shell), (source) =>
      recase(shell, value, operator, source ? globFor(shell, source, false) : undefined),
    );
}

const reusable = (text: string): string =>
  hasUnprintable(text) ? ansiQuote(text) : text === "'" ? "\\'" : singleQuote(text);

function asAssignment(shell: Shell, { name: written, value, whole }: Subject): Result {
  const name = followNamerefs(shell, written)?.name ?? written;
  if (!isName(name))
    return typeof value === 'object' && value.length > 0 ? ['set', '--', ...value.map(reusable)] : undefined;
  const variable = variableOf(shell, name);
  if (!variable) return undefined;
  if (typeof whole === 'object') return describeDeclaration(name, variable.flags, whole);
  const letters = attributeLetters(variable.flags);
  const text = typeof value === 'object' ? value[0] : value;
  if (text === undefined) return letters && `declare -${letters} ${name}`;
  return `${letters && `declare -${letters} `}${name}=${reusable(text)}`;
}

function transform(shell: Shell, subject: Subject, letter: string): MaybeAsync<Result> {
  const { name, value, whole } = subject;
  switch (letter) {
    case 'E':
      return mapValue(value, (text) => expandEscapes(text, 'ansi').text);
    case 'P': {
      const prompts: string[] = [];
      const expand = (text: string): MaybeAsync<number> =>
        andThen(shell.interpreter.expandPrompt(shell, text), (prompt) =>
          prompts.push(prompt.replace(/[\x01\x02]/g, '')),
        );
      return andThen(eachInTurn([value ?? []].flat(), expand), () =>
        typeof value === 'object' ? prompts : prompts[0],
      );
    }
    case 'A':
      return asAssignment(shell, subject);
    case 'a': {
      const letters = attributeLetters(variableOf(shell, name)?.flags ?? 0);
      return typeof value === 'object' && (value.length > 0 || !letters) ? value.map(() => letters) : letters;
    }
    case 'U':
    case 'u':
    case 'L':
      return recase(shell, value, { U: '^^', u: '^', L: ',,' }[letter]);
    default: {
      if (letter === 'Q' || typeof whole !== 'object') return mapValue(value, reusable);
      const values = whole.values();
      if (letter === 'k') return whole.keys().flatMap((key, index) => [String(key), values[index]]);
      return quotedPairs(whole).flat().join(' ') + (whole instanceof AssociativeArray && whole.size > 0 ? ' ' : '');
    }
  }
}
