import type { Key } from './array.js';
import type { FieldUse } from './record.js';
import { CommandError } from '../../failure.js';
import { LONG_TEXT, runSteps } from '../../text/lib/steps.js';
import { Assembler, type Label, newLabel } from './assembler.js';
import { type Evaluate, Expressions } from './expressions.js';
import { Hoister, type Unit } from './hoisting.js';
import { Exit, type Routine, STOP } from './machine.js';
import { sortedEntries, usualKeys } from './ordering.js';
import { type Expression, node, type Rule, type Statement, WHOLE_RECORD } from './syntax.js';
import { Fatal, scalar, type Value } from './values.js';

type Of<Type extends Statement['type']> = Statement & { type: Type };

/** Compiles one function or section into steps. */
export class RoutineCompiler {
  readonly code: Assembler;
  readonly #unit: Unit;
  readonly #expressions: Expressions;
  readonly #hoister: Hoister;
  readonly #isFunction: boolean;
  readonly #nextRecord: Label;
  #targets: { break?: Label; continue?: Label } = {};

  constructor(unit: Unit, routine: Routine, nextRecord: Label, parameters?: readonly string[]) {
    this.#unit = unit;
    this.#nextRecord = nextRecord;
    this.#isFunction = parameters !== undefined;
    this.code = new Assembler(unit.machine, routine);
    this.#expressions = new Expressions(unit.machine.runtime, parameters ?? []);
    this.#hoister = new Hoister(unit, this.code, this.#expressions);
  }

  body(statements: readonly Statement[]): void {
    const { machine } = this.#unit;
    for (const statement of statements) this.#statement(statement);
    this.code.emit(() => () => machine.return(undefined));
  }

  mainLoop(rules: readonly Rule[], fieldUse: FieldUse): void {
    const { code } = this;
    const { machine } = this.#unit;
    const { input, runtime } = machine;
    code.mark(this.#nextRecord);
    code.emit((next) => {
      const load = (record: string | undefined): number | Promise<number> => {
        if (record === undefined) return STOP;
        runtime.record.load(record);
        if (record.length <= LONG_TEXT || fieldUse === 'some') return next;
        return runSteps(runtime.ctx, runtime.record.splitInSteps(fieldUse)).then(() => next);
      };
      return () => {
        const record = input.ready();
        const address = record === undefined ? input.next().then(load) : load(record);
        return typeof address === 'number' ? address : machine.waitFor(address);
      };
    });
    for (const rule of rules) this.#rule(rule);
    code.jump(this.#nextRecord);
  }

  #rule({ from, to, body }: Rule): void {
    const { code } = this;
    const [inside, skip] = [newLabel(), newLabel()];
    let isOpen = false;
    code.place = body.place;
    if (to) code.jumpIf(() => isOpen, true, inside);
    if (from) this.#jumpIf(from, false, skip);
    code.mark(inside);
    if (to) {
      const closes = this.#expressions.test(this.#hoister.hoist(to));
      code.perform((frame) => (isOpen = !closes(frame)));
    }
    this.#statement(body);
    code.mark(skip);
  }

  #jumpIf(test: Expression, outcome: boolean, label: Label): void {
    this.code.scoped(() => this.code.jumpIf(this.#expressions.test(this.#hoister.hoist(test)), outcome, label));
  }

  #value(expression: Expression): Evaluate<Value> {
    return this.#expressions.value(this.#hoister.hoist(expression));
  }

  #refuse(message: string): never {
    throw new CommandError(`${this.code.place}: error: ${message}`, 1);
  }

  #statement(statement: Statement | undefined): void {
    if (!statement) return;
    this.code.place = statement.place;
    this.code.scoped(() => this.#compile(statement));
  }

  #compile(statement: Statement): void {
    const { code } = this;
    const { machine } = this.#unit;
    switch (statement.type) {
      case 'block':
        return statement.body.forEach((inner) => this.#statement(inner));
      case 'expression': {
        const rest = this.#hoister.hoist(statement.value, false);
        return rest.type === 'temporary' ? undefined : code.perform(this.#expressions.value(rest));
      }
      case 'print':
      case 'printf':
        return this.#print(statement);
      case 'if':
        return this.#if(statement);
      case 'loop':
        return this.#loop(statement);
      case 'each':
        return this.#each(statement);
      case 'switch':
        return this.#switch(statement);
      case 'delete':
        return this.#delete(this.#hoister.hoist(statement.target));
      case 'break':
      case 'continue':
        return code.jump(
          this.#targets[statement.type] ?? this.#refuse(`\`${statement.type}' is not allowed outside a loop`),
        );
      case 'return': {
        if (!this.#isFunction) this.#refuse("`return' used outside function context");
        const value = statement.value && this.#value(statement.value);
        return code.emit(() => (frame) => machine.return(scalar(value?.(frame))));
      }
      case 'exit': {
        const status = statement.value && this.#expressions.integer(this.#hoister.hoist(statement.value));
        return code.perform((frame) => {
          if (status) machine.exitStatus = status(frame) & 0xff;
          throw new Exit();
        });
      }
      default:
        return this.#next(statement.type);
    }
  }

  #next(keyword: string): void {
    const { machine } = this.#unit;
    const nextRecord = this.#nextRecord;
    const leavesFile = keyword === 'nextfile';
    this.code.emit(() => () => {
      if (leavesFile) machine.input.skipFile();
      if (leavesFile && machine.section === 'BEGINFILE') return STOP;
      if (machine.section !== 'main')
        throw new Fatal(`\`${keyword}' cannot be called from a \`${machine.section}' rule`);
      machine.unwind();
      return nextRecord.address;
    });
  }

  #if({ test, body, otherwise }: Of<'if'>): void {
    const [skip, end] = [newLabel(), newLabel()];
    this.#jumpIf(test, false, skip);
    this.#statement(body);
    if (otherwise) this.code.jump(end);
    this.code.mark(skip);
    this.#statement(otherwise);
    this.code.mark(end);
  }

  #within(targets: { break: Label; continue?: Label }, compile: () => void): void {
    const outer = this.#targets;
    this.#targets = { ...outer, ...targets };
    compile();
    this.#targets = outer;
    this.code.mark(targets.break);
  }

  #loop({ start, test, step, body, testsFirst, place }: Of<'loop'>): void {
    const { code } = this;
    const [again, check] = [newLabel(), newLabel()];
    this.#statement(start);
    if (testsFirst) code.jump(check);
    const top = code.mark();
    this.#within({ break: newLabel(), continue: again }, () => {
      this.#statement(body);
      code.mark(again);
      this.#statement(step);
      code.mark(check);
      code.place = place;
      if (test) this.#jumpIf(test, true, top);
      else code.jump(top);
    });
  }

  #each({ variable, array, body }: Of<'each'>): void {
    const { code } = this;
    const { machine, functions } = this.#unit;
    const { runtime } = machine;
    const { variables } = this.#expressions;
    const arrayOf = variables.array(this.#hoister.hoist(array));
    const set = variables.setter(variable);
    // It holds the keys that are left, last first. No expression can reach it.
    const slot = Number(code.temporary().name);
    const end = newLabel();
    code.emit((next) => (frame) => {
      const begin = (keys: Key[]): number => {
        (frame as unknown[])[slot] = keys.reverse();
        runtime.fuel -= keys.length;
        return next;
      };
      const order = runtime.text(runtime.table('PROCINFO').get('sorted_in'));
      if (order === '') return begin(usualKeys(arrayOf(frame)));
      const sorting = sortedEntries(machine, functions, arrayOf(frame), order);
      return machine.waitFor(sorting.then((entries) => begin(entries.map(([key]) => key))));
    });
    const again = code.mark();
    code.emit((next) => (frame) => {
      const key = (frame[slot] as unknown as Key[]).pop();
      if (key === undefined) return end.address;
      set(frame, `${key}`);
      return next;
    });
    this.#within({ break: end, continue: again }, () => {
      this.#statement(body);
      code.jump(again);
    });
  }

  #switch({ value, cases }: Of<'switch'>): void {
    const subject = this.#hoister.save(node('group', '', value));
    const labels = cases.map(newLabel);
    const end = newLabel();
    cases.forEach(({ test }, index) => {
      if (!test) return;
      const check =
        test.type === 'regex' || test.type === 'typedRegex'
          ? node('match', '~', subject, test)
          : node('compare', '==', subject, test);
      this.#jumpIf(check, true, labels[index]);
    });
    this.code.jump(labels[cases.findIndex(({ test }) => !test)] ?? end);
    this.#within({ break: end }, () =>
      cases.forEach(({ body }, index) => {
        this.code.mark(labels[index]);
        for (const statement of body) this.#statement(statement);
      }),
    );
  }

  #delete(target: Expression): void {
    const [base = target, ...subscripts] = target.args;
    const array = this.#expressions.variables.array(base);
    if (target.type !== 'element') return this.code.perform((frame) => array(frame).clear());
    const key = this.#expressions.key(subscripts);
    this.code.perform((frame) => array(frame).delete(key(frame)));
  }

  #print({ type, args, redirect }: Of<'print' | 'printf'>): void {
    const { streams } = this.#unit.machine;
    if (type === 'printf' && args.length === 0) this.#refuse('printf: no format');
    const hoisted = this.#hoister.hoistAll(redirect ? [...args, redirect.target] : args);
    const items = hoisted.slice(0, args.length);
    const textOf = type === 'print' ? this.#line(items) : this.#expressions.text(node('builtin', 'sprintf', ...items));
    if (!redirect) {
      return this.code.emit((next) => (frame) => {
        streams.write(streams.stdout, textOf(frame));
        return next;
      });
    }
    const nameOf = this.#expressions.text(hoisted[args.length]);
    this.code.perform((frame) => {
      const text = textOf(frame);
      streams.write(streams.writerFor(redirect.mode, nameOf(frame)), text);
    });
  }

  #line(items: readonly Expression[]): Evaluate<string> {
    const { runtime } = this.#unit.machine;
    const parts = (items.length > 0 ? items : [WHOLE_RECORD]).map((item) => this.#expressions.outputText(item));
    return (frame) => {
      let text = parts[0](frame);
      for (let index = 1; index < parts.length; index++) text += runtime.outputSeparator + parts[index](frame);
      return text + runtime.outputTerminator;
    };
  }
}
