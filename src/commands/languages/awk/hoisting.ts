import { VFSError } from '../../../kernel/errors.js';
import { type ArrayParameters, takesArray } from './array-parameters.js';
import { type Assembler, newLabel } from './assembler.js';
import type { Evaluate, Expressions } from './expressions.js';
import { EXTENSION_FUNCTIONS } from './extensions.js';
import type { Machine, Routine } from './machine.js';
import { sortedEntries } from './ordering.js';
import type { RecordReader } from './record-reader.js';
import { SEARCH_FUNCTIONS, uncountedGsub } from './search-functions.js';
import { type Expression, isAssignable, node, WHOLE_RECORD } from './syntax.js';
import { Fatal, fromInput, type Value } from './values.js';

/** What all the routines of a program share while they are compiled. */
export interface Unit {
  readonly machine: Machine;
  readonly functions: ReadonlyMap<string, Routine & { parameterCount: number }>;
  readonly arrayParameters: ArrayParameters;
}

const WAITING_BUILTINS = new Set(['asort', 'asorti', 'close', 'fflush', 'system']);

const isBuiltinStep = (name: string): boolean =>
  WAITING_BUILTINS.has(name) || Object.hasOwn(SEARCH_FUNCTIONS, name) || Object.hasOwn(EXTENSION_FUNCTIONS, name);

function isStep({ type, name }: Expression): boolean {
  return type === 'call' || type === 'indirect' || type === 'getline' || (type === 'builtin' && isBuiltinStep(name));
}

function hasStep(expression: Expression): boolean {
  return isStep(expression) || expression.args.some(hasStep);
}

function hasEffects({ type, args }: Expression): boolean {
  return ['assign', 'prefix', 'postfix', 'builtin'].includes(type) || args.some(hasEffects);
}

const asBoolean = (expression: Expression): Expression => node('unary', '!', node('unary', '!', expression));

/**
 * Calls, and whatever may wait, are steps of the machine rather than closures. This emits those steps, in
 * order, and gives back an expression that reads their results from temporaries.
 */
export class Hoister {
  readonly #unit: Unit;
  readonly #code: Assembler;
  readonly #expressions: Expressions;

  constructor(unit: Unit, code: Assembler, expressions: Expressions) {
    this.#unit = unit;
    this.#code = code;
    this.#expressions = expressions;
  }

  hoist(expression: Expression, isUsed = true): Expression {
    if (!hasStep(expression)) return expression;
    const { type, args } = expression;
    if ((type === 'logical' || type === 'conditional') && args.slice(1).some(hasStep)) return this.#branch(expression);
    if (type === 'logical' || type === 'conditional') return { ...expression, args: args.with(0, this.hoist(args[0])) };
    const plain = { ...expression, args: this.hoistAll(args, (index) => this.#isReference(expression, index)) };
    if (!isStep(plain)) return plain;
    const result = this.#code.temporary();
    if (type === 'call' || type === 'indirect') this.#call(plain, Number(result.name));
    else this.#waitable(type === 'getline' ? this.#getline(plain) : this.#builtin(plain, isUsed), Number(result.name));
    return result;
  }

  /** Operands to the left of a step are saved first, as the step might change them. */
  hoistAll(args: readonly Expression[], isReference?: (index: number) => boolean): Expression[] {
    const lastStep = args.findLastIndex(hasStep);
    return args.map((arg, index) => {
      const plain = this.hoist(arg);
      return index >= lastStep ? plain : isReference?.(index) ? this.#pin(plain) : this.save(plain);
    });
  }

  /** Evaluates now, for use later. */
  save(expression: Expression): Expression {
    return ['number', 'string', 'regex', 'temporary'].includes(expression.type)
      ? expression
      : this.#store(this.#code.temporary(), expression);
  }

  #store(temporary: Expression, expression: Expression): Expression {
    const value = this.#expressions.value(this.hoist(expression));
    const slot = Number(temporary.name);
    this.#code.perform((frame) => (frame[slot] = value(frame)));
    return temporary;
  }

  #isReference(parent: Expression, index: number): boolean {
    const isTarget = parent.type === 'builtin' && parent.name.endsWith('sub') && index === 2;
    return (isTarget && parent.name !== 'gensub') || takesArray(parent, index, this.#unit.arrayParameters);
  }

  /** Fixes which variable is meant, but not its value. */
  #pin(target: Expression): Expression {
    if (!isAssignable(target)) return this.save(target);
    const args = target.args.map((arg, index) => (this.#isReference(target, index) ? this.#pin(arg) : this.save(arg)));
    return { ...target, args };
  }

  #branch({ type, name, args: [test, second, third] }: Expression): Expression {
    const code = this.#code;
    const [whenTrue, whenFalse] =
      type === 'conditional'
        ? [second, third]
        : name === '&&'
          ? [asBoolean(second), node('number', '0')]
          : [node('number', '1'), asBoolean(second)];
    const [result, otherwise, end] = [code.temporary(), newLabel(), newLabel()];
    code.jumpIf(this.#expressions.test(this.hoist(test)), false, otherwise);
    this.#store(result, whenTrue);
    code.jump(end);
    code.mark(otherwise);
    this.#store(result, whenFalse);
    code.mark(end);
    return result;
  }

  #waitable(evaluate: Evaluate<Value | Promise<Value>>, slot: number): void {
    const { machine } = this.#unit;
    this.#code.emit((next) => (frame) => {
      const finish = (value: Value): number => {
        frame[slot] = value;
        return next;
      };
      const result = evaluate(frame);
      return result instanceof Promise ? machine.waitFor(result.then(finish)) : finish(result);
    });
  }

  #call(call: Expression, slot: number): void {
    const { machine, functions, arrayParameters } = this.#unit;
    const expressions = this.#expressions;
    const find = (name: string, count: number): Routine => {
      const routine = functions.get(name) ?? functions.get(name.replace(/^awk::/, ''));
      if (!routine) throw new Fatal(`function \`${name}' not defined`);
      if (count > routine.parameterCount)
        throw new Fatal(`function \`${name}' called with more arguments than declared`);
      return routine;
    };
    const nameOf = call.type === 'indirect' ? expressions.text(call.args[0]) : () => call.name;
    const values = (call.type === 'indirect' ? call.args.slice(1) : call.args).map((arg, index) =>
      takesArray(call, index, arrayParameters) ? expressions.variables.valueOrArray(arg) : expressions.value(arg),
    );
    const known = (functions.get(call.name)?.parameterCount ?? -1) >= values.length && functions.get(call.name);
    this.#code.emit((next) => (frame) => {
      const routine = known || find(nameOf(frame), values.length);
      const inner = Array<Value>(routine.frameSize);
      for (let index = 0; index < values.length; index++) inner[index] = values[index](frame);
      return machine.call(routine, inner, next);
    });
    this.#code.emit((next) => (frame) => {
      frame[slot] = machine.result;
      return next;
    });
  }

  #getline({ name: mode, args }: Expression): Evaluate<number | Promise<number>> {
    const { runtime, streams, input } = this.#unit.machine;
    const sourceOf = mode === '' ? undefined : this.#expressions.text(args[0]);
    const set = this.#expressions.variables.setter(args[sourceOf ? 1 : 0] ?? WHOLE_RECORD);
    const failed = (error: unknown): number => {
      if (!(error instanceof VFSError)) throw error;
      runtime.set('ERRNO', error.description);
      return -1;
    };
    return (frame) => {
      let reader: RecordReader | undefined;
      try {
        reader = sourceOf && streams.readerFor(mode, sourceOf(frame));
      } catch (error) {
        return failed(error);
      }
      const accept = (record: string | undefined): number => {
        if (record !== undefined) set(frame, fromInput(record));
        return Number(record !== undefined);
      };
      const record = (reader ?? input).ready();
      if (record !== undefined) return accept(record);
      streams.release();
      return (reader ?? input).next().then(accept, failed);
    };
  }

  #builtin({ name, args }: Expression, isUsed: boolean): Evaluate<Value | Promise<Value>> {
    if (name === 'sub' || name === 'gsub') {
      // For a long text the target is evaluated twice, so its subscripts must have no effects left.
      const pinned =
        args[2] && hasEffects(args[2]) ? [this.save(args[0]), this.save(args[1]), this.#pin(args[2])] : args;
      return (name === 'gsub' && !isUsed ? uncountedGsub : SEARCH_FUNCTIONS[name])(this.#expressions, pinned);
    }
    if (Object.hasOwn(SEARCH_FUNCTIONS, name)) return SEARCH_FUNCTIONS[name](this.#expressions, args);
    const { streams } = this.#unit.machine;
    if (Object.hasOwn(EXTENSION_FUNCTIONS, name)) {
      const evaluate = EXTENSION_FUNCTIONS[name](this.#expressions, args);
      return name === 'sleep' ? (frame) => streams.flush().then(() => evaluate(frame)) : evaluate;
    }
    if (name === 'asort' || name === 'asorti') return this.#sort(args, name === 'asorti');
    const [first, second] = args.map((arg) => this.#expressions.text(arg));
    if (name === 'system') return (frame) => streams.system(first(frame));
    if (name === 'close') return (frame) => streams.close(first(frame), second?.(frame));
    return (frame) => {
      const target = first?.(frame) ?? '';
      return streams.flush().then(() => (/^(\/dev\/std(out|err))?$/.test(target) || streams.isOpen(target) ? 0 : -1));
    };
  }

  #sort([source, target = source, order]: readonly Expression[], byIndex: boolean): Evaluate<Promise<Value>> {
    const { machine, functions } = this.#unit;
    const [sourceOf, targetOf] = [source, target].map((array) => this.#expressions.variables.array(array));
    const orderOf = order && this.#expressions.text(order);
    return async (frame) => {
      const [array, result] = [sourceOf(frame), targetOf(frame)];
      const how = orderOf?.(frame) || (byIndex ? '@ind_str_asc' : '@val_type_asc');
      const entries = await sortedEntries(machine, functions, array, how);
      result.clear();
      for (const [key, value] of entries) {
        result.set(result.size + 1, byIndex ? `${key}` : value);
        const pause = machine.runtime.ctx.tick();
        if (pause) await pause;
      }
      return entries.length;
    };
  }
}
