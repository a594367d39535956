// The built-in functions that go through a text with a pattern. On a long text they work in steps, and give a promise.
import type { Match, Regex } from '../../../text/regex/index.js';
import { Replacement, type ReplacementPart } from '../../text/lib/replacement.js';
import { LONG_TEXT, runSteps } from '../../text/lib/steps.js';
import type { AwkArray } from './array.js';
import type { Evaluate, Expressions } from './expressions.js';
import { ELEMENT_BYTES, type Runtime } from './runtime.js';
import {
  Bounds,
  FIELDS_PER_STEP,
  fieldOf,
  type Splitter,
  splitAtRegex,
  splitByContent,
  splitCsv,
} from './splitters.js';
import { type Expression, isAssignable, node, WHOLE_RECORD } from './syntax.js';
import { fromInput, keyOf, lengthOf, parseNumber, TypedRegex, type Value } from './values.js';

type Builtin = (expressions: Expressions, args: readonly Expression[]) => Evaluate<Value | Promise<Value>>;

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
    let longText: string | undefined;
    const change = (old: Value, [regex, replacement]: [Regex, Replacement]): Value => {
      const text = runtime.checked(runtime.text(old));
      if (text.length > LONG_TEXT) return void (longText = text);
      return counts ? replacement.apply(text, regex, 1, global, limits) : replacement.applyToAll(text, regex, limits);
    };
    const value = expressions.value(target);
    const set = isAssignable(target) ? expressions.variables.setter(target) : undefined;
    const update: ReturnType<typeof expressions.variables.updater<[Regex, Replacement]>> = set
      ? expressions.variables.updater(target, change)
      : (frame, operand) => change(value(frame), operand);
    return (frame) => {
      const [regex, replacement] = [regexOf(frame), replacementFor(frame)];
      update(frame, [regex, replacement]);
      if (longText === undefined) return replacement.count;
      const steps = replacement.applyInSteps(longText, regex, 1, global, limits);
      longText = undefined;
      return runSteps(runtime.ctx, steps).then((result) => {
        if (result !== undefined) set?.(frame, result);
        return replacement.count;
      });
    };
  };
}

/** `gsub` as a statement, where no one reads the count. */
export const uncountedGsub = substitution(true, false);

/** With `keepsEnds`, what comes before the first field and after the last is listed even if it is empty. */
function splitting(
  splitterOf: (expressions: Expressions, separator?: Expression) => Evaluate<Splitter>,
  keepsEnds = false,
): Builtin {
  return (expressions, [source, target, separator, gapTarget]) => {
    const { runtime, variables } = expressions;
    const textOf = expressions.text(source);
    const splitter = splitterOf(expressions, separator);
    const arrayOf = variables.array(target);
    const gapArrayOf = gapTarget && variables.array(gapTarget);
    const bounds = new Bounds();
    /** Stores up to `wanted` more fields, and gives where to go on from, or -1. */
    function fill(
      text: string,
      from: number,
      wanted: number,
      split: Splitter,
      array: AwkArray,
      gaps?: AwkArray,
    ): number {
      const { count: first, starts, ends } = bounds;
      const next = text === '' ? -1 : split(text, from, first + wanted, bounds);
      const { count } = bounds;
      runtime.checkCount(count);
      runtime.meter.grown += (count - first) * ELEMENT_BYTES;
      for (let index = first; index < count; index++)
        array.set(index + 1, fromInput(fieldOf(text, bounds, index, split)));
      for (let index = first; gaps && index < count + Number(next < 0); index++) {
        const gap = text.slice(index > 0 ? ends[index - 1] : 0, index < count ? starts[index] : text.length);
        if (gap !== '' || (keepsEnds && text !== '') || (index > 0 && index < count)) gaps.set(index, fromInput(gap));
      }
      return next;
    }
    function* fillInSteps(
      text: string,
      from: number,
      split: Splitter,
      array: AwkArray,
      gaps?: AwkArray,
    ): Generator<void, number> {
      for (let at = from; at >= 0; yield) at = fill(text, at, FIELDS_PER_STEP, split, array, gaps);
      return bounds.count;
    }
    return (frame) => {
      const text = runtime.checked(textOf(frame));
      const split = splitter(frame);
      const array = arrayOf(frame);
      array.clear();
      const gaps = gapArrayOf?.(frame);
      gaps?.clear();
      bounds.count = 0;
      const next = fill(text, 0, FIELDS_PER_STEP, split, array, gaps);
      return next < 0 ? bounds.count : runSteps(runtime.ctx, fillInSteps(text, next, split, array, gaps));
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

export const SEARCH_FUNCTIONS: Record<string, Builtin> = {
  sub: substitution(false),
  gsub: substitution(true),

  match(expressions, [source, pattern, target]) {
    const { runtime } = expressions;
    const [textOf, regexOf] = [expressions.text(source), expressions.regex(pattern)];
    const arrayOf = target && expressions.variables.array(target);
    const [start, length] = [runtime.global('RSTART'), runtime.global('RLENGTH')];
    function report(text: string, regex: Regex, match: Match | null, array: AwkArray | undefined): number {
      array?.clear();
      if (array && match)
        for (const [key, value] of groupEntries(runtime, text, regex, match)) array.set(keyOf(key), value);
      length.value = match ? lengthOf(text.slice(match.start, match.end)) : -1;
      return (start.value = match ? lengthOf(text.slice(0, match.start)) + 1 : 0);
    }
    return (frame) => {
      const text = runtime.checked(textOf(frame));
      const regex = regexOf(frame);
      const array = arrayOf?.(frame);
      if (text.length <= LONG_TEXT) return report(text, regex, regex.exec(text), array);
      return runSteps(runtime.ctx, regex.execInSteps(text)).then((match) => report(text, regex, match, array));
    };
  },

  gensub(expressions, [pattern, source, how, target = WHOLE_RECORD]) {
    const regexOf = expressions.regex(pattern);
    const replacement = replacementOf(expressions, source, true);
    const [howOf, textOf] = [expressions.text(how), expressions.text(target)];
    return (frame) => {
      const [regex, parts, choice] = [regexOf(frame), replacement(frame), howOf(frame)];
      const text = expressions.runtime.checked(textOf(frame));
      const { ctx } = expressions.runtime;
      const global = /^g/i.test(choice);
      const first = global ? 1 : Math.trunc(parseNumber(choice));
      if (text.length > LONG_TEXT)
        return runSteps(ctx, parts.applyInSteps(text, regex, first, global, ctx.limits)).then(
          (result) => result ?? text,
        );
      return (
        (global ? parts.applyToAll(text, regex, ctx.limits) : parts.apply(text, regex, first, false, ctx.limits)) ??
        text
      );
    };
  },

  split: splitting((expressions, separator) => {
    const { runtime } = expressions;
    if (!separator) return () => (runtime.csv ? splitCsv : runtime.splitterFor(runtime.fieldSeparator));
    if (separator.type === 'regex' && separator.name !== '') {
      const regex = expressions.regex(separator);
      return (frame) => splitAtRegex(regex(frame));
    }
    const valueOf = separator.type === 'regex' ? () => '' : expressions.value(separator);
    return (frame) => {
      const value = valueOf(frame);
      const text = runtime.text(value);
      return value instanceof TypedRegex && text !== '' ? splitAtRegex(runtime.regex(text)) : runtime.splitterFor(text);
    };
  }),

  patsplit: splitting((expressions, pattern = node('variable', 'FPAT')) => {
    const regex = expressions.regex(pattern);
    return (frame) => splitByContent(regex(frame));
  }, true),
};
