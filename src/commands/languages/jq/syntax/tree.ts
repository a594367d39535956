import type { Value } from '../json/values.js';

/** A stretch of program text, for messages. */
export interface Span {
  source: { name: string; text: string };
  start: number;
  end: number;
}

export class CompileError extends Error {
  constructor(problem: string, span?: Span) {
    super(span ? `${problem} at ${locate(span)}` : problem);
  }
}

export function lineNumberAt({ source, start }: Span): number {
  return source.text.slice(0, start).split('\n').length;
}

function locate(span: Span): string {
  const { source, start, end } = span;
  const column = start === 0 ? 0 : start - source.text.lastIndexOf('\n', start - 1) - 1;
  const [line] = source.text.slice(start - column).split('\n', 1);
  const marks = '^'.repeat(Math.max(1, Math.min(end - start, line.length - column)));
  return `${source.name}, line ${lineNumberAt(span)}, column ${column + 1}:\n    ${line}\n    ${' '.repeat(column)}${marks}`;
}

export type Operator = '+' | '-' | '*' | '/' | '%' | '==' | '!=' | '<' | '<=' | '>' | '>=';

/** It binds the whole value to `name`, and matches its parts by their keys. A part with no key is the whole. */
export interface Pattern {
  name?: string;
  parts: { key?: Node; pattern: Pattern }[];
}

export interface Definition {
  name: string;
  /** With a `$` for those passed by value. */
  parameters: string[];
  body: Node;
}

export type Assignment = { type: 'assign'; operator: '' | '|' | '//' | Operator; target: Node; value: Node };
export type Fold = {
  type: 'reduce' | 'foreach';
  source: Node;
  patterns: Pattern[];
  initial: Node;
  update: Node;
  extract?: Node;
};
export type Call = { type: 'call'; name: string; args: Node[]; span?: Span };

export type Node =
  | { type: 'identity' }
  | { type: 'literal'; value: Value }
  | { type: 'interpolation'; parts: Node[] }
  | { type: 'index'; target: Node; key: Node; optional: boolean }
  | { type: 'iterate'; target: Node; optional: boolean }
  | { type: 'array'; body: Node }
  | { type: 'object'; keysAndValues: Node[] }
  | { type: 'binary'; operator: Operator; left: Node; right: Node }
  | { type: 'pipe' | 'alternative'; left: Node; right: Node }
  | { type: 'comma'; items: Node[] }
  | { type: 'if'; condition: Node; whenTrue: Node; whenFalse: Node }
  | { type: 'try'; body: Node; handler?: Node }
  | { type: 'bind'; source: Node; patterns: Pattern[]; body: Node }
  | { type: 'define'; definitions: Definition[]; body: Node }
  | { type: 'label'; name: string; body: Node }
  | { type: 'variable' | 'break'; name: string; span: Span }
  | Assignment
  | Fold
  | Call;

export interface Import {
  path: string;
  /** `name` for code, `$name` for data, and none for an `include`. */
  alias: string | undefined;
  metadata: Node | undefined;
}

export interface Program {
  metadata: Node | undefined;
  imports: Import[];
  body: Node;
}

export const IDENTITY: Node = { type: 'identity' };
export const literal = (value: Value): Node => ({ type: 'literal', value });
export const call = (name: string, ...args: Node[]): Node => ({ type: 'call', name, args });
