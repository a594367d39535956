import type { MaybeAsync } from '../../kernel/maybe-async.js';
import type { Integer } from '../arithmetic/integer.js';
import type { Builtin } from '../builtins/builtin.js';
import type { Subscript } from '../expand/subscript.js';
import type { Text } from '../expand/text.js';
import type { Command, Part } from '../syntax/ast.js';
import type { Key } from './read.js';
import type { Run, Shell } from './shell.js';

export type Substitution = Extract<Part, { type: 'substitution' | 'backquotes' | 'process' }>;

/**
 * What the shell's lower layers need from its higher ones. The language is recursive: a word may hold commands, and a
 * variable's value an expression. Imports run one way, so each way back is here, and a shell is given it at its start.
 */
export interface Interpreter {
  /** For finding a command, and for the builtins that list the others. */
  readonly builtins: ReadonlyMap<string, Builtin>;
  /** For text that is parsed as the script runs, such as a trap's. */
  compile(command: Command): Run;
  /** For the commands inside a word. */
  compileSubstitution(part: Substitution): Text;
  /** For the subscripts inside a word or an expression. */
  compileSubscript(subscript: string): Subscript;
  /** For a subscript that comes out of a value, as in a nameref. */
  keyOfArgument(shell: Shell, name: string, subscript: string): Key;
  /** For what is assigned to an integer variable. */
  evaluate(shell: Shell, text: string): Integer;
  /** For `${name@P}`. */
  expandPrompt(shell: Shell, prompt: string): MaybeAsync<string>;
}
