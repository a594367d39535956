import type { Regex } from '../../../text/regex/index.js';
import type { Replacement } from '../../text/lib/replacement.js';

/** An empty pattern, which stands for the one used last, is `undefined`. */
export type Pattern = Regex | undefined;

export type Address =
  | { kind: 'line'; line: number }
  | { kind: 'step'; line: number; step: number }
  | { kind: 'last' }
  | { kind: 'match'; pattern: Pattern }
  /** `+N` and `~N`, which only end a range. */
  | { kind: 'following' | 'multiple'; count: number };

export interface Substitution {
  pattern: Pattern;
  replacement: Replacement;
  occurrence: number;
  global: boolean;
  print: boolean;
  execute: boolean;
  file: string | undefined;
}

export interface Translation {
  apply: (text: string) => string;
  /** It changes newlines, or makes them. */
  hasNewline: boolean;
}

/** Every command has every field, so that the loop that runs them sees one shape. */
export interface Instruction {
  name: string;
  from: Address | undefined;
  to: Address | undefined;
  negated: boolean;
  /** Text, a label, a file name or a shell command. */
  text: string;
  /** Where `{ b t T` jump to, the status of `q Q`, or the width of `l`. */
  number: number | undefined;
  substitution: Substitution | undefined;
  translation: Translation | undefined;
}

export interface Script {
  readonly instructions: Instruction[];
  /** Some pattern in it may be slow. */
  readonly costly: boolean;
  /** One of its patterns, compiled again for a block of lines. */
  readonly withinLines: (regex: Regex) => Regex;
}

/** One `-e` expression or `-f` file. */
export interface ScriptPiece {
  readonly text: string;
  readonly file?: string;
}

/** Whether an instruction's time grows with the pattern space. */
export function readsSpace({ name, from, to }: Instruction): boolean {
  return !'{btTnNgGhHx'.includes(name) || from?.kind === 'match' || to?.kind === 'match';
}
