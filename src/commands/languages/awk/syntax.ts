/**
 * Expressions have one shape, so that they can be rewritten without regard to their kind. `args` are in the
 * order in which they are evaluated.
 */
export interface Expression {
  readonly type:
    | 'number'
    | 'string'
    | 'regex'
    /** `@/re/`, which is a value, where `/re/` is a test of the record. */
    | 'typedRegex'
    | 'variable'
    /** A slot that holds a result across a wait or a call. */
    | 'temporary'
    | 'field'
    /** Both have the array, then the subscripts. */
    | 'element'
    | 'in'
    /** Parentheses. With several expressions, they are only good before `in` and after `print`. */
    | 'group'
    /** The value, then the target. */
    | 'assign'
    | 'prefix'
    | 'postfix'
    | 'unary'
    | 'arithmetic'
    | 'compare'
    | 'match'
    | 'concat'
    | 'logical'
    | 'conditional'
    | 'builtin'
    | 'call'
    /** `@name(...)`: the variable, then the arguments. */
    | 'indirect'
    /** The source, if `name` is a redirection, then the target, if any. */
    | 'getline';
  /** The operator, the name, or the text of a constant. */
  readonly name: string;
  readonly args: readonly Expression[];
}

export function node(type: Expression['type'], name: string, ...args: Expression[]): Expression {
  return { type, name, args };
}

export const WHOLE_RECORD = node('field', '$', node('number', '0'));

export function isAssignable({ type }: Expression): boolean {
  return type === 'variable' || type === 'element' || type === 'field';
}

export type Statement = { readonly place: string } & (
  | { type: 'block'; body: Statement[] }
  | { type: 'expression'; value: Expression }
  | { type: 'print' | 'printf'; args: readonly Expression[]; redirect?: { mode: string; target: Expression } }
  | { type: 'if'; test: Expression; body: Statement; otherwise?: Statement }
  | { type: 'loop'; start?: Statement; test?: Expression; step?: Statement; body: Statement; testsFirst: boolean }
  | { type: 'each'; variable: Expression; array: Expression; body: Statement }
  | { type: 'switch'; value: Expression; cases: { test?: Expression; body: Statement[] }[] }
  | { type: 'delete'; target: Expression }
  | { type: 'exit' | 'return'; value?: Expression }
  | { type: 'break' | 'continue' | 'next' | 'nextfile' }
);

export const SECTIONS = ['BEGIN', 'END', 'BEGINFILE', 'ENDFILE'] as const;
export type Section = (typeof SECTIONS)[number];

export interface Rule {
  readonly from?: Expression;
  readonly to?: Expression;
  readonly body: Statement;
}

export interface FunctionDefinition {
  readonly parameters: string[];
  readonly body: Statement;
}

export interface Program {
  readonly sections: Record<Section, Statement[]>;
  readonly rules: Rule[];
  readonly functions: Map<string, FunctionDefinition>;
  /** The functions of extensions that have been loaded. */
  readonly loaded: Set<string>;
}

/** What `@load` can load, and the functions of each. Until then their names are free for a program's own use. */
export const EXTENSIONS: ReadonlyMap<string, readonly string[]> = new Map([
  ['filefuncs', ['chdir', 'stat']],
  ['ordchr', ['chr', 'ord']],
  ['readfile', ['readfile']],
  ['time', ['gettimeofday', 'sleep']],
]);
const EXTENSION_NAMES = new Set([...EXTENSIONS.values()].flat());

export function isBuiltin(name: string): boolean {
  return BUILTINS.has(name) && !EXTENSION_NAMES.has(name);
}

/** The fewest and most arguments of each built-in function, and which of them are arrays. */
export const BUILTINS: ReadonlyMap<string, { min: number; max: number; arrays: number[] }> = new Map(
  (
    [
      ['gettimeofday rand systime', 0, 0],
      ['fflush length srand', 0, 1],
      ['compl cos exp int isarray log sin sqrt strtonum system tolower toupper typeof', 1, 1],
      ['chdir chr ord readfile sleep', 1, 1],
      ['stat', 2, 3, 1],
      ['close mktime', 1, 2],
      ['atan2 index lshift rshift', 2, 2],
      ['gsub sub substr', 2, 3],
      ['strftime', 0, 3],
      ['gensub', 3, 4],
      ['sprintf', 1, Infinity],
      ['and or xor', 2, Infinity],
      ['asort asorti', 1, 3, 0, 1],
      ['match', 2, 3, 2],
      ['patsplit split', 2, 4, 1, 3],
    ] as const
  ).flatMap(([names, min, max, ...arrays]) => names.split(' ').map((name) => [name, { min, max, arrays }] as const)),
);
