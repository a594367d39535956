import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import { FatalError, ShellError } from '../errors.js';
import { assignElement, assignReference, assignScalar } from '../state/assign.js';
import {
  currentValue,
  followNamerefs,
  isNameref,
  type Key,
  listOf,
  parseReference,
  readElement,
  readScalar,
  type Reference,
  scalarOf,
  scalarReader,
  valueOf,
} from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { isName, type Operation, type Parameter } from '../syntax/ast.js';
import { compileOperation, type Subject } from './operations.js';
import { type Emit, joinList, type Sink } from './sinks.js';
import type { Subscript } from './subscript.js';
import type { Text, WordCompiler } from './text.js';
import { withTildes } from './tilde.js';

type Fetch = (shell: Shell) => MaybeAsync<Subject>;

const isAll = (text: string | undefined): boolean => text === '@' || text === '*';

function compileSubscript(subscript: string): Subscript {
  let locate: Subscript | undefined;
  return (shell, name) => (locate ??= shell.interpreter.compileSubscript(subscript))(shell, name);
}

function elementOf(shell: Shell, name: string, key: Key): string | undefined {
  if (key === '') shell.complain(`${name}: bad array subscript`);
  return readElement(shell, name, key);
}

function compileFetch({ name, subscript }: Reference): Fetch {
  const star = name === '*' || subscript === '*';
  if (isAll(name)) return (shell) => ({ name, star, value: shell.positional });
  if (isAll(subscript)) {
    return (shell) => {
      const whole = valueOf(shell, name);
      return {
        name,
        star,
        whole,
        // A length or a slice of a large array must not cost a list of all of it.
        get value() {
          return listOf(whole);
        },
      };
    };
  }
  if (subscript === undefined) {
    const read = scalarReader(name);
    return (shell) => ({ name, value: read(shell) });
  }
  const locate = compileSubscript(subscript);
  return (shell) => andThen(locate(shell, name), (key) => ({ name, key, value: elementOf(shell, name, key) }));
}

function compileIndirectFetch(parameter: Parameter): Fetch {
  const { name, subscript } = parameter;
  const fetchName = compileFetch(parameter);
  return (shell) => {
    if (subscript === undefined && isNameref(shell, name)) {
      const target = followNamerefs(shell, name);
      if (target?.name === name && target.level !== 0) throw new ShellError(`${name}: invalid indirect expansion`);
      return { name, value: target && label(target.name, target.subscript) };
    }
    return andThen(fetchName(shell), ({ value }) => {
      if (value === undefined || (typeof value === 'object' && value.length === 0)) {
        if (isName(name) && !shell.variables.get(name)) throw new ShellError(`${name}: invalid indirect expansion`);
        return { name: `!${name}`, value: undefined };
      }
      const text = typeof value === 'string' ? value : value.join(' ');
      const target = /^(\d+|[@*#?$!-])$/.test(text) ? { name: text } : parseReference(text);
      if (!target) throw new ShellError(`${text}: invalid variable name`);
      return compileFetch(target)(shell);
    });
  };
}

function label(name: string, key?: Key): string {
  return key === undefined ? name : `${name}[${key}]`;
}

function whenUnset(shell: Shell, name: string, key?: Key): string {
  if (shell.options.nounset)
    throw new FatalError(`${/^\d|^!$/.test(name) ? '$' : ''}${label(name, key)}: unbound variable`);
  return '';
}

/** Whether the result is one plain string, whatever the variable holds. */
export function isScalarParameter({ name, subscript, indirect, operation }: Parameter): boolean {
  if (operation?.kind === 'length') return true;
  return !indirect && !isAll(name) && !isAll(subscript) && operation?.kind !== 'default';
}

function compileValue(
  parameter: Parameter,
  words: WordCompiler,
): (shell: Shell) => MaybeAsync<Pick<Subject, 'value' | 'star'>> {
  const { operation, indirect } = parameter;
  const fetch = indirect ? compileIndirectFetch(parameter) : compileFetch(parameter);
  const operate = operation && compileOperation(operation as Exclude<Operation, { kind: 'default' }>, words);
  const toleratesUnset = operation?.kind === 'length' && parameter.subscript !== undefined;
  return (shell) =>
    andThen(fetch(shell), (subject) => {
      const { name, key, star } = subject;
      if (toleratesUnset ? valueOf(shell, name) === undefined : star === undefined && subject.value === undefined) {
        whenUnset(shell, name, key);
      }
      return operate ? andThen(operate(shell, subject), (value) => ({ value, star })) : subject;
    });
}

const orEmpty = (value: Subject['value']): string => (value as string | undefined) ?? '';

export function compileScalarParameter(parameter: Parameter, words: WordCompiler): Text | undefined {
  if (!isScalarParameter(parameter)) return undefined;
  const { name, subscript, operation } = parameter;
  if (operation && subscript === undefined && !parameter.indirect && !isAll(name)) {
    const read = scalarReader(name);
    const operate = compileOperation(operation as Exclude<Operation, { kind: 'default' }>, words);
    const measures = operation.kind === 'length';
    return (shell) => {
      const value = measures && isNameref(shell, name) ? scalarOf(valueOf(shell, name)) : read(shell);
      if (value === undefined) whenUnset(shell, name);
      const result = operate(shell, { name, value });
      return typeof result === 'string' ? result : andThen(result, orEmpty);
    };
  }
  if (operation) {
    const expand = compileValue(parameter, words);
    return (shell) => andThen(expand(shell), ({ value }) => orEmpty(value));
  }
  if (subscript === undefined) {
    const read = scalarReader(name);
    return (shell) => read(shell) ?? whenUnset(shell, name);
  }
  const locate = compileSubscript(subscript);
  return (shell) => andThen(locate(shell, name), (key) => elementOf(shell, name, key) ?? whenUnset(shell, name, key));
}

function emitValue(sink: Sink, { value, star }: Pick<Subject, 'value' | 'star'>, quoted: boolean): MaybeAsync<void> {
  if (typeof value === 'object') return sink.list(value, star ?? false, quoted);
  if (value) return quoted ? sink.quoted(value) : sink.expansion(value);
}

export function compileParameter(parameter: Parameter, quoted: boolean, words: WordCompiler): Emit {
  if (parameter.operation?.kind === 'default') return compileDefault(parameter, parameter.operation, quoted, words);
  const expand = compileValue(parameter, words);
  return (shell, sink) => andThen(expand(shell), (result) => emitValue(sink, result, quoted));
}

function compileDefault(
  parameter: Parameter,
  operation: Operation & { kind: 'default' },
  quoted: boolean,
  words: WordCompiler,
): Emit {
  const { operator, colon } = operation;
  const fetch = parameter.indirect ? compileIndirectFetch(parameter) : compileFetch(parameter);
  const operand = quoted ? operation.operand : withTildes(operation.operand, 'start');
  const emitOperand = '-+'.includes(operator) ? words.compileEmit(operand, quoted ? 'quoted' : 'operand') : undefined;
  const operandText = emitOperand ? undefined : words.compileText(operand);

  function isMissing(shell: Shell, { value, star }: Subject): boolean {
    if (typeof value !== 'object') return value === undefined || (colon && value === '');
    if (value.length === 0 || !colon) return value.length === 0;
    return value.every((item) => item === '') && joinList(shell, value, !!star && quoted) === '';
  }

  function supply(shell: Shell, { name, key, star }: Subject, text: string): string | undefined {
    if (operator === '?') {
      throw new FatalError(
        `${label(name, key)}: ${text || (colon ? 'parameter null or not set' : 'parameter not set')}`,
      );
    }
    if (!isName(name)) throw new ShellError(`$${name}: cannot assign in this way`);
    if (star !== undefined) {
      assignReference(shell, { name, subscript: star ? '*' : '@' }, text);
      return text;
    }
    if (key === undefined) assignScalar(shell, name, text);
    else assignElement(shell, name, key, text);
    return key === undefined ? readScalar(shell, name) : readElement(shell, name, key);
  }

  return (shell, sink) =>
    andThen(fetch(shell), (subject) => {
      const missing = isMissing(shell, subject);
      if (missing === (operator === '+')) {
        const isEmptyList = typeof subject.value === 'object' && subject.value.length === 0;
        return missing && !isEmptyList ? undefined : emitValue(sink, subject, quoted);
      }
      if (!operandText) return emitOperand?.(shell, sink);
      return andThen(operandText(shell), (text) => emitValue(sink, { value: supply(shell, subject, text) }, quoted));
    });
}

/** `${!prefix@}` */
export function compileNames(prefix: string, star: boolean, quoted: boolean): Emit {
  return (shell, sink) => {
    const { variables } = shell;
    const isSet = (name: string): boolean => currentValue(shell, variables.get(name)) !== undefined;
    const names = variables.names().filter((name) => name.startsWith(prefix) && isSet(name));
    return star && !quoted ? sink.expansion(joinList(shell, names, true)) : sink.list(names, star, quoted);
  };
}
