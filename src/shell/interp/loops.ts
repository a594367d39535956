import { bytesOfTexts } from '../../kernel/memory.js';
import { andThen, ensuring, type MaybeAsync } from '../../kernel/maybe-async.js';
import { AssignmentError, FatalError } from '../errors.js';
import { compileWords } from '../expand/fields.js';
import { assignScalar, writableVariable } from '../state/assign.js';
import { isNameref, parseReference } from '../state/read.js';
import { type Compile, Flow, type Run, type Shell } from '../state/shell.js';
import { type CommandOf, isName } from '../syntax/ast.js';
import { compileArithmeticTest } from './conditionals.js';
import { keepAdvancing } from './script.js';
import { announced, runAsCondition, settle } from './status.js';
import { trace } from './trace.js';

type ListLoop = (shell: Shell, items: readonly string[]) => MaybeAsync<number>;

/** Takes up a `break` or `continue` that is meant for this loop, and says whether the loop is over. */
function endsLoop(shell: Shell): boolean {
  const { flow } = shell;
  if (flow === Flow.Return || --shell.flowLevels > 0) return true;
  shell.flow = Flow.Normal;
  return flow === Flow.Break;
}

/** Runs `body` each time that `next` gives 0. */
function runLoop(shell: Shell, next: Run, body: Run): MaybeAsync<number> {
  let status = 0;
  let done = false;
  let bodyIsDue = false;

  function record(code: number): void {
    if (bodyIsDue || shell.flow === Flow.Return) status = code;
    if (shell.flow !== Flow.Normal) {
      done = endsLoop(shell);
      bodyIsDue = false;
    } else {
      done = !bodyIsDue && code !== 0;
      bodyIsDue = !bodyIsDue;
    }
  }

  function advance(): Promise<unknown> | undefined {
    while (!done) {
      const pause = bodyIsDue ? undefined : shell.process.tick();
      if (pause) return pause;
      const result = bodyIsDue ? body(shell) : next(shell);
      if (typeof result !== 'number') return result.then(record);
      record(result);
    }
    shell.loopDepth--;
    shell.status = status;
    return undefined;
  }

  shell.loopDepth++;
  const pending = advance();
  return pending ? keepAdvancing(pending, advance).then(() => status) : status;
}

export function compileWhile(command: CommandOf<'while'>, compile: Compile): Run {
  const condition = compile(command.condition);
  const body = compile(command.body);
  const holds: Run = (shell) => runAsCondition(shell, condition);
  const fails: Run = (shell) =>
    andThen(holds(shell), (status) => (shell.flow === Flow.Normal ? Number(status === 0) : status));
  return (shell) => runLoop(shell, command.until ? fails : holds, body);
}

export function compileArithmeticFor(command: CommandOf<'arithmeticFor'>, compile: Compile): Run {
  const [init, condition, step] = [command.init, command.condition, command.step].map((expression) =>
    announced(
      `((${expression.raw}))`,
      command.line,
      expression.raw.trim() ? compileArithmeticTest(expression, -1) : () => 0,
    ),
  );
  const body = compile(command.body);
  return (shell) => {
    let prepare = init;
    let failed = false;
    const test = (prepared: number): MaybeAsync<number> =>
      prepared < 0 ? note(prepared) : andThen(condition(shell), note);
    const note = (status: number): number => {
      failed = status < 0;
      return status;
    };
    const next: Run = () => {
      const prepared = prepare(shell);
      prepare = step;
      return andThen(prepared, test);
    };
    return andThen(runLoop(shell, next, body), (status) => (failed ? (shell.status = 1) : status));
  };
}

/** A loop keeps its list until it ends, and loops can nest as deep as calls do. */
function holding(shell: Shell, items: readonly string[], loop: ListLoop): MaybeAsync<number> {
  const { memory } = shell.process;
  const bytes = bytesOfTexts(items);
  memory.take(bytes);
  return ensuring(
    () => loop(shell, items),
    () => memory.release(bytes),
  );
}

/** Compiles the part that `for` and `select` share: checking the name and expanding the list. */
function compileListLoop({ name, words, line }: CommandOf<'for'>, loop: ListLoop): Run {
  const expand = words ? compileWords(words) : (shell: Shell): readonly string[] => shell.positional;
  return (shell) => {
    shell.line = line;
    if (isName(name)) return andThen<readonly string[], number>(expand(shell), (items) => holding(shell, items, loop));
    if (shell.options.posix) throw new FatalError(`\`${name}': not a valid identifier`, 2);
    shell.complain(`\`${name}': not a valid identifier`);
    return settle(shell, 1);
  };
}

const headingOf = ({ type, name, words }: CommandOf<'for'>): string =>
  `${type} ${name} in ${words?.map(({ raw }) => raw).join(' ') ?? '"$@"'}`;

export function compileFor(command: CommandOf<'for'>, compile: Compile): Run {
  const { name, line } = command;
  const body = compile(command.body);
  const heading = headingOf(command);
  const announce = announced(
    heading,
    line,
    (shell) => (shell.options.xtrace ? andThen(trace(shell, heading), () => 0) : 0),
    1,
  );
  return compileListLoop(command, (shell, items) => {
    let index = 0;
    let failed = false;
    const bind = (): number => {
      try {
        // A nameref as the loop's variable is pointed at each item in turn.
        const item = items[index++];
        if (!isNameref(shell, name)) assignScalar(shell, name, item);
        else if (parseReference(item)) writableVariable(shell, name).value = item;
        else throw new AssignmentError(`\`${item}': not a valid identifier`);
        return 0;
      } catch (error) {
        if (!(error instanceof AssignmentError) || shell.options.posix) throw error;
        shell.complain(error.message);
        failed = true;
        return 1;
      }
    };
    const bindOrSkip = (skipped: number): MaybeAsync<number> => {
      if (!skipped || shell.flow !== Flow.Normal) return bind();
      index++;
      return next(shell);
    };
    const next: Run = () => (index < items.length ? andThen(announce(shell), bindOrSkip) : 1);
    return andThen(runLoop(shell, next, body), (status) => (failed ? settle(shell, 1) : status));
  });
}

export function compileSelect(command: CommandOf<'for'>, compile: Compile): Run {
  const body = compile(command.body);
  const run = compileListLoop(command, async (shell, items) => {
    if (items.length === 0) return (shell.status = 0);
    const { askChoice } = await shell.process.waitFor(import('./select.js'));
    let asked = 0;
    let ended = false;
    const next: Run = async () => Number((ended = !(await askChoice(shell, command.name, items, asked++ === 0))));
    const status = await runLoop(shell, next, body);
    return ended ? (shell.status = 1) : status;
  });
  return announced(headingOf(command), command.line, run);
}
