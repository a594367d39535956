export interface Word {
  parts: Part[];
  /** As written, without line continuations. */
  raw: string;
  /** Set when the word has the form of an assignment, in a place where one may stand. */
  assignment?: Assignment;
}

export type Part =
  | { type: 'literal'; text: string; quoted: boolean }
  | { type: 'quotes'; parts: Part[] }
  | { type: 'tilde'; user: string }
  | Parameter
  /** `${!prefix*}` */
  | { type: 'names'; prefix: string; star: boolean }
  | { type: 'substitution'; body: Command | undefined }
  /** Its text is parsed only when it runs. */
  | { type: 'backquotes'; source: string; line: number }
  | { type: 'arithmetic'; parts: Part[] }
  | { type: 'process'; direction: '<' | '>'; body: Command | undefined }
  /** Bash reports a bad substitution only when it is reached. */
  | { type: 'bad'; raw: string };

export interface Parameter {
  type: 'parameter';
  name: string;
  /** As written, since how it is read depends on the kind of array. */
  subscript?: string;
  indirect?: boolean;
  operation?: Operation;
}

export type Operation =
  | { kind: 'length' }
  | { kind: 'keys' }
  | { kind: 'default'; operator: string; colon: boolean; operand: Part[] }
  | { kind: 'strip'; operator: string; pattern: Part[] }
  | { kind: 'replace'; mode: string; pattern: Part[]; replacement: Part[] }
  | { kind: 'slice'; offset: Part[]; length?: Part[] }
  | { kind: 'case'; operator: string; pattern: Part[] }
  | { kind: 'transform'; letter: string };

export interface Assignment {
  name: string;
  subscript?: string;
  append: boolean;
  value: Word;
  /** For `name=(...)`. */
  elements?: ArrayElement[];
}

export interface ArrayElement {
  /** The whole element. */
  word: Word;
  /** For `[subscript]=value`. */
  keyed?: { subscript: string; append: boolean; value: Word };
}

export interface Redirect {
  operator: string;
  fd?: number;
  /** The name in `{name}>file`. */
  variable?: string;
  target: Word;
  heredoc?: { delimiter: string; quoted: boolean; text: string; parts: Part[] };
}

export type Test =
  | { type: 'unary'; operator: string; operand: Word }
  | { type: 'binary'; operator: string; left: Word; right: Word }
  | { type: 'not' | 'group'; test: Test }
  | { type: '&&' | '||'; left: Test; right: Test };

export interface CaseClause {
  patterns: Word[];
  body: Command | undefined;
  terminator: string;
}

export interface SimpleCommand {
  type: 'simple';
  line: number;
  assignments: Word[];
  words: Word[];
  redirects: Redirect[];
}

export type Command =
  | SimpleCommand
  | { type: 'list'; commands: Command[] }
  | { type: 'background'; command: Command }
  | { type: 'andOr'; first: Command; rest: { operator: string; command: Command }[] }
  | { type: 'not'; command: Command }
  | { type: 'time'; posix: boolean; command: Command }
  | { type: 'pipeline'; line: number; commands: Command[] }
  | { type: 'redirected'; line: number; command: Command; redirects: Redirect[] }
  | { type: 'group'; body: Command }
  | { type: 'subshell'; line: number; body: Command }
  | { type: 'if'; condition: Command; consequent: Command; alternative: Command | undefined }
  | { type: 'while'; until: boolean; condition: Command; body: Command }
  | { type: 'for' | 'select'; line: number; name: string; words: Word[] | undefined; body: Command }
  | { type: 'arithmeticFor'; line: number; init: Word; condition: Word; step: Word; body: Command }
  | { type: 'case'; line: number; subject: Word; clauses: CaseClause[] }
  | { type: 'arithmetic'; line: number; expression: Word }
  | { type: 'conditional'; line: number; test: Test }
  /** `length` is that of the body's text. */
  | { type: 'function'; line: number; bodyLine: number; name: Word; body: Command; length: number }
  | { type: 'coproc'; name: string; command: Command };

export type CommandOf<Type extends Command['type']> = Command extends infer Each
  ? Each extends { type: infer Types }
    ? Type extends Types
      ? Each
      : never
    : never
  : never;

/** The length of the variable name that `text` starts with. */
export function nameLength(text: string): number {
  let at = 0;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const isLetter = ((code | 32) >= 0x61 && (code | 32) <= 0x7a) || code === 0x5f;
    if (!isLetter && (at === 0 || code < 0x30 || code > 0x39)) break;
  }
  return at;
}

export function isName(text: string): boolean {
  return text !== '' && nameLength(text) === text.length;
}

/** Whether the word may hold a process substitution. */
export const opensProcess = ({ raw }: Word): boolean => raw.includes('<(') || raw.includes('>(');
