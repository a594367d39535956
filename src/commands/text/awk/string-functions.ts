import { type Match, type Regex } from '../../../text/regex/index.js';
import { changeCase } from '../change-case.js';
import { Replacement, type ReplacementPart } from '../replacement.js';
import type { Evaluate, Expressions } from './expressions.js';
import { sprintf } from './printf.js';
import type { Runtime } from './runtime.js';
import { Bounds, fieldOf, type Splitter, splitAtRegex, splitByContent, splitCsv } from './splitters.js';
import { type Expression, isAssignable, node, WHOLE_RECORD } from './syntax.js';
import { fromInput, keyOf, lengthOf, parseNumber, type Value, wideCharacters } from './values.js';

export type Builtin = (expressions: Expressions, args: readonly Expression[]) => Evaluate<Value>;

function parseReplacement(text: string, hasGroups: boolean): ReplacementPart[] {
  if (!/[&\\]/.test(text)) return [text];
  return text.split(hasGroups ? /(&|\\[^])/ : /(\\{0,3}&|\\{4})/).flatMap((piece, index): ReplacementPart[] => {
    if (index % 2 === 0) return [piece];
    if (piece === '&') return [0];
    if (hasGroups) return [/\d/.test(piece) ? Number(piece[1]) : piece[1]];
    return piece === '\\\\&' ? ['\\', 0] : [piece.slice(piece.length === 2 ? 1 : 2)];
  });
}

function replacementOf(expressions: Expressions, source: Expression, hasGroups: boolean): Evaluate<Replacement> {
  const textOf = expressions.text(source);
  let parsedText = '';
  let parsed = new Replacement([]);
  return (frame) => {
    const text = textOf(frame);
    return text === parsedText ? parsed : (parsed = new Replacement(parseReplacement((parsedText = text), hasGroups)));
  };
}

function substitution(global: boolean, counts = true): Builtin {
  return (expressions, [pattern, source, target = WHOLE_RECORD]) => {
    const { runtime } = expressions;
    const { limits } = runtime.ctx;
    const regexOf = expressions.regex(pattern);
    const replacementFor = replacementOf(expressions, source, false);
    const change = (old: Value, [regex, replacement]: [Regex, Replacement]): Value => {
      const text = runtime.checked(runtime.text(old));
      return counts ? replacement.apply(text, regex, 1, global, limits) : replacement.applyToAll(text, regex, limits);
    };
    const value = expressions.value(target);
    const update: ReturnType<typeof expressions.variables.updater<[Regex, Replacement]>> = isAssignable(target)
      ? expressions.variables.updater(target, change)
      : (frame, operand) => change(value(frame), operand);
    return (frame) => {
      const operand: [Regex, Replacement] = [regexOf(frame), replacementFor(frame)];
      update(frame, operand);
      return operand[1].count;
    };
  };
}

/** `gsub` as a statement, where no one reads the count. */
export const uncountedGsub = substitution(true, false);

function splitting(splitterOf: (expressions: Expressions, separator?: Expression) => Evaluate<Splitter>): Builtin {
  return (expressions, [source, target, separator, gapTarget]) => {
    const { runtime, variables } = expressions;
    const textOf = expressions.text(source);
    const splitter = splitterOf(expressions, separator);
    const arrayOf = variables.array(target);
    const gapArrayOf = gapTarget && variables.array(gapTarget);
    const bounds = new Bounds();
    return (frame) => {
      const text = runtime.checked(textOf(frame));
      const split = splitter(frame);
      bounds.count = 0;
      if (text !== '') split(text, 0, runtime.ctx.limits.arrayLength + 1, bounds);
      const { count, starts, ends } = bounds;
      runtime.checkCount(count);
      const array = arrayOf(frame);
      array.clear();
      for (let index = 0; index < count; index++) array.set(index + 1, fromInput(fieldOf(text, bounds, index, split)));
      const gaps = gapArrayOf?.(frame);
      gaps?.clear();
      for (let index = 0; gaps && index <= count; index++) {
        const gap = text.slice(index > 0 ? ends[index - 1] : 0, index < count ? starts[index] : text.length);
        if (gap !== '' || (index > 0 && index < count)) gaps.set(index, fromInput(gap));
      }
      return count;
    };
  };
}

function* groupEntries(runtime: Runtime, text: string, regex: Regex, match: Match): Generator<[string, Value]> {
  for (let index = 0; index <= regex.groupCount; index++) {
    const group = match.group(index);
    if (group === undefined) continue;
    yield [`${index}`, fromInput(group)];
    yield [`${index}${runtime.subscriptSeparator}start`, lengthOf(text.slice(0, match.groupStart(index))) + 1];
    yield [`${index}${runtime.subscriptSeparator}length`, lengthOf(group)];
  }
}

function caseChange(toUpper: boolean): Builtin {
  return (expressions, [source]) => {
    const text = expressions.text(source);
    return (frame) => changeCase(expressions.runtime.checked(text(frame)), toUpper);
  };
}

export const STRING_FUNCTIONS: Record<string, Builtin> = {
  sub: substitution(false),
  gsub: substitution(true),
  tolower: caseChange(false),
  toupper: caseChange(true),

  length(expressions, [source = WHOLE_RECORD]) {
    const evaluate = source.type === 'field' ? expressions.text(source) : expressions.value(source);
    return (frame) => {
      const value = evaluate(frame);
      return value instanceof Map ? value.size : lengthOf(expressions.runtime.checked(expressions.runtime.text(value)));
    };
  },

  substr(expressions, [source, position, length]) {
    const textOf = expressions.text(source);
    const positionOf = expressions.integer(position);
    const countOf = length ? expressions.integer(length) : () => Infinity;
    return (frame) => {
      const text = textOf(frame);
      const first = positionOf(frame);
      const start = first >= 1 ? first - 1 : 0;
      const count = countOf(frame);
      if (!(count > 0)) return '';
      return (
        wideCharacters(text)
          ?.slice(start, start + count)
          .join('') ?? text.slice(start, start + count)
      );
    };
  },

  index(expressions, args) {
    const { runtime } = expressions;
    const [textOf, wantedOf] = args.map((arg) => expressions.text(arg));
    const fold = (text: string): string => (runtime.ignoreCase ? changeCase(text, false) : text);
    return (frame) => {
      const text = runtime.checked(textOf(frame));
      const at = fold(text).indexOf(fold(wantedOf(frame)));
      return 1 + (at > 0 && wideCharacters(text) ? lengthOf(text.slice(0, at)) : at);
    };
  },

  sprintf(expressions, [format, ...args]) {
    const { runtime } = expressions;
    const formatOf = expressions.text(format);
    const values = args.map((arg) => expressions.value(arg));
    return (frame) => {
      const text = formatOf(frame);
      const evaluated = values.map((value) => value(frame));
      return runtime.checked(sprintf(text, evaluated, runtime.text, runtime.bytes));
    };
  },

  match(expressions, [source, pattern, target]) {
    const { runtime } = expressions;
    const [textOf, regexOf] = [expressions.text(source), expressions.regex(pattern)];
    const arrayOf = target && expressions.variables.array(target);
    const [start, length] = [runtime.global('RSTART'), runtime.global('RLENGTH')];
    return (frame) => {
      const text = runtime.checked(textOf(frame));
      const regex = regexOf(frame);
      const match = regex.exec(text);
      const array = arrayOf?.(frame);
      array?.clear();
      if (array && match)
        for (const [key, value] of groupEntries(runtime, text, regex, match)) array.set(keyOf(key), value);
      length.value = match ? lengthOf(text.slice(match.start, match.end)) : -1;
      return (start.value = match ? lengthOf(text.slice(0, match.start)) + 1 : 0);
    };
  },

  gensub(expressions, [pattern, source, how, target = WHOLE_RECORD]) {
    const regexOf = expressions.regex(pattern);
    const replacement = replacementOf(expressions, source, true);
    const [howOf, textOf] = [expressions.text(how), expressions.text(target)];
    return (frame) => {
      const [regex, parts, choice] = [regexOf(frame), replacement(frame), howOf(frame)];
      const text = expressions.runtime.checked(textOf(frame));
      const { limits } = expressions.runtime.ctx;
      if (/^g/i.test(choice)) return parts.applyToAll(text, regex, limits) ?? text;
      return parts.apply(text, regex, Math.trunc(parseNumber(choice)), false, limits) ?? text;
    };
  },

  split: splitting((expressions, separator) => {
    const { runtime } = expressions;
    if (!separator) return () => (runtime.csv ? splitCsv : runtime.splitterFor(runtime.fieldSeparator));
    if (separator.type === 'regex' && separator.name !== '') {
      const regex = expressions.regex(separator);
      return (frame) => splitAtRegex(regex(frame));
    }
    const text = separator.type === 'regex' ? () => '' : expressions.text(separator);
    return (frame) => runtime.splitterFor(text(frame));
  }),

  patsplit: splitting((expressions, pattern = node('variable', 'FPAT')) => {
    const regex = expressions.regex(pattern);
    return (frame) => splitByContent(regex(frame));
  }),
};
