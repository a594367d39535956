import { type Match, nextCharacter, type Regex } from '../../../text/regex/index.js';
import { changeCase } from '../change-case.js';
import type { Evaluate, Expressions } from './expressions.js';
import { sprintf } from './printf.js';
import type { Runtime } from './runtime.js';
import { type Splitter, splitAtRegex, splitByContent, splitCsv } from './splitters.js';
import { type Expression, isAssignable, node, WHOLE_RECORD } from './syntax.js';
import { fromInput, keyOf, lengthOf, parseNumber, type Value, wideCharacters } from './values.js';

export type Builtin = (expressions: Expressions, args: readonly Expression[]) => Evaluate<Value>;

/** Text, and the numbers of groups. */
type Replacement = (string | number)[];

function parseReplacement(text: string, hasGroups: boolean): Replacement {
  if (!/[&\\]/.test(text)) return [text];
  return text.split(hasGroups ? /(&|\\[^])/ : /(\\{0,3}&|\\{4})/).flatMap((piece, index): Replacement => {
    if (index % 2 === 0) return [piece];
    if (piece === '&') return [0];
    if (hasGroups) return [/\d/.test(piece) ? Number(piece[1]) : piece[1]];
    return piece === '\\\\&' ? ['\\', 0] : [piece.slice(piece.length === 2 ? 1 : 2)];
  });
}

function replacementOf(expressions: Expressions, source: Expression, hasGroups: boolean): Evaluate<Replacement> {
  const textOf = expressions.text(source);
  let parsedText = '';
  let parsed: Replacement = [];
  return (frame) => {
    const text = textOf(frame);
    return text === parsedText ? parsed : (parsed = parseReplacement((parsedText = text), hasGroups));
  };
}

/** Replaces the match numbered `which`, or every match for 0. */
function replace(runtime: Runtime, text: string, regex: Regex, parts: Replacement, which: number): [string, number] {
  let result = '';
  let copied = 0;
  let count = 0;
  for (let from = 0, previousEnd = -1, match; (match = regex.exec(text, from)); ) {
    const { start, end } = match;
    from = end > start ? end : nextCharacter(text, end);
    if (end === previousEnd) continue;
    previousEnd = end;
    if (++count < which) continue;
    result += text.slice(copied, start);
    for (const part of parts) result += typeof part === 'string' ? part : (match.group(part) ?? '');
    runtime.checked(result);
    copied = end;
    if (which > 0) break;
  }
  return [runtime.checked(result + text.slice(copied)), count];
}

function substitution(which: number): Builtin {
  return (expressions, [pattern, source, target = WHOLE_RECORD]) => {
    const { runtime } = expressions;
    const regex = expressions.regex(pattern);
    const replacement = replacementOf(expressions, source, false);
    let count = 0;
    const change = (old: Value, [compiled, parts]: [Regex, Replacement]): Value => {
      const result = replace(runtime, runtime.text(old), compiled, parts, which);
      return (count = result[1]) > 0 ? result[0] : undefined;
    };
    const value = expressions.value(target);
    const update: ReturnType<typeof expressions.variables.updater<[Regex, Replacement]>> = isAssignable(target)
      ? expressions.variables.updater(target, change)
      : (frame, operand) => change(value(frame), operand);
    return (frame) => {
      update(frame, [regex(frame), replacement(frame)]);
      return count;
    };
  };
}

function splitting(splitterOf: (expressions: Expressions, separator?: Expression) => Evaluate<Splitter>): Builtin {
  return (expressions, [source, target, separator, gapTarget]) => {
    const { runtime, variables } = expressions;
    const textOf = expressions.text(source);
    const splitter = splitterOf(expressions, separator);
    const arrayOf = variables.array(target);
    const gapArrayOf = gapTarget && variables.array(gapTarget);
    return (frame) => {
      const text = runtime.checked(textOf(frame));
      const fields: string[] = [];
      const gaps: string[] | undefined = gapTarget && [];
      splitter(frame)(text, 0, runtime.ctx.limits.arrayLength + 1, fields, gaps);
      runtime.checkCount(fields.length);
      const array = arrayOf(frame);
      array.clear();
      for (let index = 0; index < fields.length; index++) array.set(index + 1, fromInput(fields[index]));
      const gapArray = gapArrayOf?.(frame);
      gapArray?.clear();
      gaps?.forEach((gap, index) => gapArray?.set(index, fromInput(gap)));
      return fields.length;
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
  sub: substitution(1),
  gsub: substitution(0),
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
      return runtime.checked(sprintf(text, evaluated, runtime.text));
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
      const which = /^g/i.test(choice) ? 0 : Math.max(1, Math.trunc(parseNumber(choice)) || 1);
      return replace(expressions.runtime, textOf(frame), regex, parts, which)[0];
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
