import { AwkArray } from './array.js';
import type { Evaluate, Expressions } from './expressions.js';
import { sprintf } from './printf.js';
import { type Expression, WHOLE_RECORD } from './syntax.js';
import { lengthOf, type Value, wideCharacters } from './values.js';

export type Builtin = (expressions: Expressions, args: readonly Expression[]) => Evaluate<Value>;

function caseChange(toUpper: boolean): Builtin {
  return (expressions, [source]) => {
    const text = expressions.text(source);
    const { runtime } = expressions;
    return (frame) => runtime.coding.changeCase(runtime.checked(text(frame)), toUpper);
  };
}

export const STRING_FUNCTIONS: Record<string, Builtin> = {
  tolower: caseChange(false),
  toupper: caseChange(true),

  length(expressions, [source = WHOLE_RECORD]) {
    const evaluate = source.type === 'field' ? expressions.text(source) : expressions.value(source);
    return (frame) => {
      const value = evaluate(frame);
      return value instanceof AwkArray
        ? value.size
        : lengthOf(expressions.runtime.checked(expressions.runtime.text(value)));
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
    const fold = (text: string): string => (runtime.ignoreCase ? runtime.coding.changeCase(text, false) : text);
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
      return runtime.checked(sprintf(text, evaluated, runtime.text, runtime.coding.bytes));
    };
  },
};
