import { evaluate } from './arithmetic/evaluate.js';
import { BUILTINS } from './builtins/index.js';
import { expandPrompt } from './expand/prompt.js';
import { compileSubscript, keyOfArgument } from './expand/subscript.js';
import { compile } from './interp/compile.js';
import { compileSubstitution } from './interp/substitution.js';
import type { Interpreter } from './state/interpreter.js';

/** Ties the shell's layers together, from above them all. */
export const INTERPRETER: Interpreter = {
  builtins: BUILTINS,
  compile,
  compileSubstitution: (part) => compileSubstitution(part, compile),
  compileSubscript,
  keyOfArgument,
  evaluate,
  expandPrompt,
};
