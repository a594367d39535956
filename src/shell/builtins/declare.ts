import { bytesOfText } from '../../kernel/memory.js';
import { andThen, eachInTurn, type MaybeAsync } from '../../kernel/maybe-async.js';
import { closingBracket } from '../arithmetic/compiler.js';
import { AssignmentError, BuiltinError } from '../errors.js';
import { compileList } from '../interp/assignments.js';
import type { ListArguments } from '../interp/arguments.js';
import { AssociativeArray, IndexedArray } from '../state/arrays.js';
import {
  arrayOf,
  assignList,
  assignReference,
  converted,
  type ListEntry,
  unsetElement,
  unsetVariable,
} from '../state/assign.js';
import { ATTRIBUTE_LETTERS } from '../state/describe.js';
import { followNamerefs, isNameref, parseOperandReference, parseReference, type Reference } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import {
  ARRAY,
  ASSOCIATIVE,
  CAPITALIZED,
  EXPORTED,
  type Frame,
  FROM_PREFIX,
  INDEXED,
  INTEGER,
  LASTING,
  LOWER,
  NAMEREF,
  READONLY,
  UPPER,
  type Variable,
} from '../state/variables.js';
import { nameLength } from '../syntax/ast.js';
import { parseArrayText } from '../syntax/parser.js';
import { type Builtin, eachOperand, parseFlags, pauseAfter, reporting, usageError } from './builtin.js';
import { declareFunctions, listVariables, type Request, showVariables } from './declarations.js';

const CASES = LOWER | UPPER | CAPITALIZED;

const onlyMarks = (command: string): boolean => command === 'export' || command === 'readonly';

interface Operand extends Reference {
  append: boolean;
  value?: string;
}

function parseRequest(command: string, args: string[], allowed: string): Request {
  const request: Request = { command, letters: '', on: 0, off: 0, operands: args };
  let index = 0;
  for (; index < args.length && /^[-+]./.test(args[index]); index++) {
    const arg = args[index];
    if (arg === '--') {
      index++;
      break;
    }
    for (const letter of arg.slice(1)) {
      if (!allowed.includes(letter)) throw usageError(`${arg[0]}${letter}: invalid option`);
      request.letters += letter;
      request[arg[0] === '-' ? 'on' : 'off'] |= ATTRIBUTE_LETTERS[letter] ?? 0;
    }
  }
  // Two kinds of case cancel out, and an array is no reference.
  const cases = request.on & CASES;
  if (cases & (cases - 1)) request.off |= CASES;
  if (request.on & ARRAY) request.on &= ~NAMEREF;
  if (index > 0) request.operands = args.slice(index);
  return request;
}

function parseOperand(text: string): Operand {
  const name = text.slice(0, nameLength(text));
  const end = text[name.length] === '[' ? closingBracket(text, name.length) + 1 : name.length;
  const subscript = end > name.length ? text.slice(name.length + 1, end - 1) : undefined;
  if (name !== '' && end > 0 && subscript !== '') {
    if (end === text.length) return { name, subscript, append: false };
    const append = text[end] === '+';
    const equals = append ? end + 1 : end;
    if (text[equals] === '=') return { name, subscript, append, value: text.slice(equals + 1) };
  }
  throw new BuiltinError(`\`${text}': not a valid identifier`);
}

function declareLocal(shell: Shell, name: string, asksToInherit: boolean): Variable {
  const { variables } = shell;
  const frame = variables.functionFrame as Frame;
  const outer = variables.get(name);
  const outerFrame = outer && variables.frameAt(outer.level);
  const isOwnPrefix = outerFrame === variables.frame && outerFrame?.kind === 'temporary';
  if (outer && outer.level >= frame.level && !isOwnPrefix) return variables.writable(name);
  if (outer && outer.flags & READONLY && outer.level === 0) throw new AssignmentError(`${name}: readonly variable`);
  const isCallPrefix = outerFrame === frame.outer && outerFrame?.kind === 'arguments';
  if (isOwnPrefix || isCallPrefix) variables.remove(name);
  const variable = variables.writableIn(frame, name);
  if (isCallPrefix) variable.flags |= FROM_PREFIX | (outer ? outer.flags & LASTING : 0);
  if (!outer) return variable;
  // The caller may be in the middle of a group of letters.
  if (name === 'OPTIND') shell.scope.savedOptionOffset ??= shell.optionOffset;
  const isTemporary = outerFrame !== undefined && outerFrame.kind !== 'function' && outerFrame.kind !== 'run';
  const inherits = isTemporary || asksToInherit || shell.shopts.has('localvar_inherit');
  variable.flags |= outer.flags & (inherits ? ~(NAMEREF | READONLY | LASTING | FROM_PREFIX) : EXPORTED);
  if (inherits) variable.value = typeof outer.value === 'object' ? outer.value.clone() : outer.value;
  if (outer.dynamic && (!outer.dynamic.get || name === '_')) variable.dynamic = outer.dynamic;
  return variable;
}

/** Finds or makes the binding that a declaration is about. Through a nameref, it points `operand` at the target. */
function bindingFor(shell: Shell, { command, letters, on, off }: Request, operand: Operand): Variable {
  const { variables } = shell;
  const frame = variables.functionFrame;
  const isLocal = frame !== undefined && !onlyMarks(command) && !letters.includes('g');
  const level = letters.includes('g') ? 0 : Infinity;
  const existing = variables.visibleAt(operand.name, level);
  if (existing && existing.flags & NAMEREF && !((on | off) & NAMEREF) && (!isLocal || existing.level === frame.level)) {
    const target = followNamerefs(shell, operand.name);
    if (!target) throw new BuiltinError(`${operand.name}: circular name reference`);
    Object.assign(operand, target);
    if (target.level === 0) return variables.writable(operand.name, 0);
  }
  const variable = isLocal
    ? declareLocal(shell, operand.name, letters.includes('I'))
    : variables.writable(operand.name, level);
  const kind = variable.level > 0 ? variables.frameAt(variable.level)?.kind : undefined;
  const isPrefix = kind === 'temporary' || kind === 'arguments' || variable.flags & FROM_PREFIX;
  if (on & (EXPORTED | READONLY) && isPrefix) variable.flags |= LASTING;
  return variable;
}

function checkAttributes({ on, off }: Request, { name, subscript, value }: Operand, { flags }: Variable): void {
  if (flags & READONLY && (value !== undefined || off & (READONLY | (flags & NAMEREF)) || on & NAMEREF & ~flags))
    throw new AssignmentError(`${name}: readonly variable`);
  if (off & flags & ARRAY) throw new BuiltinError(`${name}: cannot destroy array variables in this way`);
  if (on & ASSOCIATIVE && flags & INDEXED)
    throw new BuiltinError(`${name}: cannot convert indexed to associative array`);
  if (on & INDEXED && flags & ASSOCIATIVE)
    throw new BuiltinError(`${name}: cannot convert associative to indexed array`);
  if (on & NAMEREF && (flags & ARRAY || subscript !== undefined))
    throw new BuiltinError(`${name}: reference variable cannot be an array`);
}

/** What `declare -n` makes the variable refer to. */
function namerefTarget(
  shell: Shell,
  on: number,
  { name, value, append }: Operand,
  variable: Variable,
): string | undefined {
  const old = variable.value as string | undefined;
  const target = value === undefined ? old : converted(shell, on, old, value, append);
  if (target === undefined) return undefined;
  const reference = parseReference(target);
  if (!reference) throw new BuiltinError(`\`${target}': invalid variable name for name reference`);
  if (reference.name !== name) return target;
  if (variable.level === 0) throw new BuiltinError(`${name}: nameref variable self references not allowed`);
  shell.complain(`warning: ${name}: circular name reference`);
  return target;
}

function changeAttributes({ on, off }: Request, { name, subscript }: Operand, variable: Variable): void {
  const added = (on & ASSOCIATIVE ? on & ~INDEXED : on) & ~READONLY;
  const replaced = (on & CASES ? CASES : 0) | (on & NAMEREF ? CASES | INTEGER : 0) | (on & ARRAY ? NAMEREF : 0);
  variable.flags = ((variable.flags & ~replaced) | added) & ~off & ~(name === '_' ? EXPORTED : 0);
  if ((subscript !== undefined || typeof variable.value === 'object') && !(variable.flags & ARRAY))
    variable.flags |= INDEXED;
  if (variable.flags & ARRAY && variable.value !== undefined) arrayOf(variable);
}

function declareOne(shell: Shell, asked: Request, text: string, list: ListEntry[] | undefined): MaybeAsync<void> {
  const { variables } = shell;
  const operand = parseOperand(text);
  if (list) operand.value = '';
  const marksOnly = onlyMarks(asked.command);
  const isNew = !variables.get(operand.name);
  if (marksOnly) {
    const element = operand.subscript === undefined ? followNamerefs(shell, operand.name) : operand;
    const complaint = element?.subscript && `\`${element.name}[${element.subscript}]': not a valid identifier`;
    if (complaint && element === operand) throw new BuiltinError(complaint);
    if (complaint) return shell.complain(`${asked.command}: ${complaint}`);
    if (isNew && asked.off && operand.value === undefined) return;
  }
  const request = marksOnly && operand.value === undefined ? { ...asked, on: asked.on & ~ARRAY } : asked;
  const { on, off } = request;
  // `declare +n ref=value` assigns through the reference before it ends it.
  if (off & NAMEREF && operand.value !== undefined && !list && isNameref(shell, operand.name)) {
    assignReference(shell, operand, operand.value, operand.append);
    operand.value = undefined;
  }
  const wasLocal = variables.get(operand.name)?.level === variables.functionFrame?.level;
  const variable = bindingFor(shell, request, operand);
  const { name, subscript, value, append } = operand;
  const { level } = variable;
  try {
    if (on & NAMEREF && list) throw new BuiltinError(`${name}: reference variable cannot be an array`);
    checkAttributes(request, operand, variable);
    if (on & NAMEREF) variable.value = namerefTarget(shell, on, operand, variable);
  } catch (error) {
    if (isNew) variables.remove(name);
    throw error;
  }
  // A global keeps its value as element 0 when it becomes an array, and a local does not.
  const becomesArray = on & ARRAY || list || subscript !== undefined;
  if (wasLocal && !marksOnly && level > 0 && becomesArray && typeof variable.value === 'string')
    variable.value = on & ASSOCIATIVE ? new AssociativeArray() : new IndexedArray();
  changeAttributes(request, operand, variable);
  if (isNew && variable.level === 0 && shell.options.allexport && !(variable.flags & ARRAY))
    variable.flags |= EXPORTED & ~off;
  if ((on | off) & EXPORTED) variables.exportsChanged();
  const seal = (): void => {
    if (on & READONLY) variables.writable(name, level).flags |= READONLY;
    if ((on & ARRAY) === ARRAY) throw new BuiltinError(`${name}: cannot convert associative to indexed array`);
  };
  const wantsList = (marksOnly || subscript !== undefined ? on : variable.flags) & ARRAY;
  if (list) {
    if (subscript !== undefined) throw new AssignmentError(`${name}[${subscript}]: cannot assign list to array member`);
    assignList(shell, name, list, append, level);
  } else if (wantsList && value?.startsWith('(') && value.endsWith(')')) {
    const entries = compileList(parseArrayText(value))(shell, (variable.flags & ASSOCIATIVE) !== 0);
    return andThen(
      andThen(entries, (expanded) => assignList(shell, name, expanded, append, level)),
      seal,
    );
  } else if (value !== undefined && !(on & NAMEREF)) assignReference(shell, operand, value, append, level);
  seal();
}

function declaration(command: string, allowed: string, implied = 0): Builtin {
  return (shell: Shell, args: string[], lists?: ListArguments) => {
    const request = parseRequest(command, args, allowed);
    const { letters, operands } = request;
    if (command === 'local' && !shell.variables.functionFrame) throw new BuiltinError('can only be used in a function');
    if (implied && letters.includes('n')) {
      request.on &= ~NAMEREF;
      request.off = implied & EXPORTED;
    } else request.on |= implied;
    if (/[fF]/.test(letters)) return declareFunctions(shell, request);
    if (operands.length === 0) return listVariables(shell, request);
    if (letters.includes('p') && !implied) return showVariables(shell, request);

    const skipped = args.length - operands.length;
    let status = 0;
    const declared = eachInTurn(operands, (operand, index) => {
      if (command === 'local' && operand === '-') return void (shell.scope.savedOptions ??= { ...shell.options });
      let pending: MaybeAsync<void> = undefined;
      status |= reporting(shell, command, () => {
        pending = declareOne(shell, request, operand, lists?.get(skipped + index));
      });
      return pending ?? pauseAfter(shell, index);
    });
    return andThen(declared, () => status);
  };
}

const EVERY_LETTER = 'aAcfFgiIlnprtux';
export const declare: Builtin = declaration('declare', EVERY_LETTER);
export const typeset: Builtin = declaration('typeset', EVERY_LETTER);

export const exportVariables: Builtin = declaration('export', 'aAfnp', EXPORTED);
export const readonly: Builtin = declaration('readonly', 'aAfnp', READONLY);

export const unset: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'fvn');
  if (flags.has('f') && flags.has('v')) throw new BuiltinError('cannot simultaneously unset a function and a variable');
  return eachOperand(shell, 'unset', operands, (operand) => {
    const reference = flags.has('f') ? undefined : parseOperandReference(shell, operand);
    if (!reference && flags.has('v')) throw new BuiltinError(`\`${operand}': not a valid identifier`);
    if (!reference || (flags.size === 0 && reference.subscript === undefined && !shell.variables.get(operand))) {
      if (shell.functions.get(operand)?.readonly) throw new BuiltinError(`${operand}: cannot unset: readonly function`);
      shell.functions.delete(operand);
    } else if (flags.has('n')) {
      if (isNameref(shell, operand)) unsetVariable(shell, operand);
    } else {
      const target = reference.subscript === undefined ? followNamerefs(shell, operand) : reference;
      if (target?.subscript !== undefined) unsetElement(shell, target.name, target.subscript);
      else unsetVariable(shell, target?.name ?? operand);
    }
  });
};

const declareLocals = declaration('local', EVERY_LETTER);

function addPlainLocal({ variables, options, limits, memory }: Shell, text: string): boolean {
  const length = nameLength(text);
  if (length === 0 || options.allexport || text.length > limits.stringLength) return false;
  memory.take(bytesOfText(text));
  if (length === text.length) return variables.addPlainLocal(text, undefined);
  return text[length] === '=' && variables.addPlainLocal(text.slice(0, length), text.slice(length + 1));
}

export const local: Builtin = (shell, args, lists) => {
  if (lists || args.length === 0) return declareLocals(shell, args, lists);
  let done = 0;
  while (done < args.length && addPlainLocal(shell, args[done])) done++;
  if (done === args.length) return 0;
  return declareLocals(shell, done === 0 ? args : ['--', ...args.slice(done)]);
};
