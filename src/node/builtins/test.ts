// `node:test`: tests run one after another, and are reported as Node's `spec` reporter does.
import { runtime } from 'builtin:runtime';
import { unsupported } from '../runtime/node-error.js';
import { mockTracker } from './parts/mocks.js';

type Body = (context: object, done: (error?: unknown) => void) => unknown;
type Options = { skip?: boolean | string; todo?: boolean | string; timeout?: number };
type Hook = 'before' | 'after' | 'beforeEach' | 'afterEach';

const HOOKS: Hook[] = ['before', 'after', 'beforeEach', 'afterEach'];
const counts = { tests: 0, suites: 0, pass: 0, fail: 0, cancelled: 0, skipped: 0, todo: 0 };
const { process } = runtime;
const startedAt = performance.now();
const unfinished = new Set<Test>();

/** A body with two parameters ends when it calls the second. */
function complete(body: Body, context: object, timeout?: number): Promise<unknown> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return new Promise((resolve, reject) => {
    if (timeout !== undefined)
      timer = setTimeout(() => reject(new Error(`test timed out after ${timeout}ms`)), timeout);
    const result = Promise.resolve(body(context, (error) => (error ? reject(error) : resolve(undefined))));
    result.then(body.length < 2 ? resolve : undefined, reject);
  }).finally(() => clearTimeout(timer));
}

class Test {
  readonly hooks: Record<Hook, Body[]> = { before: [], after: [], beforeEach: [], afterEach: [] };
  readonly name: string;
  readonly #parent: Test | undefined;
  readonly #options: Options;
  readonly #indent: string;
  #queue: Promise<unknown>;
  #open = (): void => {};
  #hasChildren = false;
  #hasFailedChild = false;

  constructor(name: string, options: Options, parent?: Test) {
    this.name = name;
    this.#parent = parent;
    this.#options = { ...options };
    this.#indent = parent?.name ? `${parent.#indent}  ` : '';
    this.#queue = new Promise<void>((open) => (this.#open = open));
    if (!parent) setImmediate(this.#open);
  }

  add(args: unknown[], isSuite: boolean, marks: Options = {}): Promise<unknown> {
    const body = (args.find((one) => typeof one === 'function') ?? ((): void => {})) as Body;
    const name = typeof args[0] === 'string' ? args[0] : body.name || '<anonymous>';
    const options = { ...(args.find((one) => typeof one === 'object') as Options), ...marks };
    const child = new Test(name, options, this);
    unfinished.add(child);
    // A suite's body only declares its tests, so it runs at once.
    const declared = isSuite && !options.skip ? child.#declare(body) : undefined;
    return (this.#queue = this.#queue.then(() => child.#run(isSuite ? () => declared : body, isSuite)));
  }

  /** Runs the hooks that are left, once every test has. */
  async finish(): Promise<void> {
    for (let queue; queue !== this.#queue; ) await (queue = this.#queue);
    await this.#runHooks(this.hooks.after.splice(0), {});
  }

  #declare(body: Body): Promise<unknown> {
    const outer = declaring;
    // oxlint-disable-next-line no-this-alias
    declaring = this;
    const declared = complete(body, { name: this.name });
    declaring = outer;
    declared.catch(() => {});
    return declared;
  }

  async #runHooks(hooks: Body[], context: object): Promise<void> {
    for (const hook of hooks) await complete(hook, context);
  }

  #inherited(hook: Hook): Body[] {
    const outer = this.#parent ? this.#parent.#inherited(hook) : [];
    return hook === 'beforeEach' ? [...outer, ...this.hooks[hook]] : [...this.hooks[hook], ...outer];
  }

  #print(text: string): void {
    process.stdout.write(`${text.replace(/^(?=.)/gm, this.#indent)}\n`);
  }

  #context(mock: object): object {
    const options = this.#options;
    return {
      name: this.name,
      mock,
      signal: new AbortController().signal,
      assert: runtime.builtin('assert'),
      test: (...args: unknown[]) => (this.#open(), this.add(args, false)),
      skip: (reason?: string) => void (options.skip = reason || true),
      todo: (reason?: string) => void (options.todo = reason || true),
      diagnostic: (text: string) => this.#print(`ℹ ${text}`),
      plan: unsupported("a test's plan"),
      ...Object.fromEntries(HOOKS.map((hook) => [hook, (body: Body) => void this.hooks[hook].push(body)])),
    };
  }

  async #run(body: Body, isSuite: boolean): Promise<void> {
    const parent = this.#parent as Test;
    if (parent.name && !parent.#hasChildren) parent.#print(`▶ ${parent.name}`);
    parent.#hasChildren = true;
    const [start, mock, errors] = [performance.now(), mockTracker(), [] as unknown[]];
    const context = this.#context(mock);
    const attempt = (work: () => Promise<unknown>): Promise<unknown> =>
      work().catch((error: unknown) => errors.push(error));
    if (!this.#options.skip) {
      await attempt(async () => {
        await this.#runHooks(
          [...parent.hooks.before.splice(0), ...(isSuite ? [] : parent.#inherited('beforeEach'))],
          context,
        );
        await complete(body, context, this.#options.timeout);
      });
      this.#open();
      await attempt(() => this.finish());
      if (!isSuite) await attempt(() => this.#runHooks(parent.#inherited('afterEach'), context));
      mock.reset();
    }
    unfinished.delete(this);

    const { skip, todo } = this.#options;
    const hasFailed = errors.length > 0 || this.#hasFailedChild;
    const note =
      skip || todo ? ` # ${[skip, todo].find((one) => typeof one === 'string') ?? (skip ? 'SKIP' : 'TODO')}` : '';
    this.#print(
      `${hasFailed ? '✖' : skip ? '﹣' : '✔'} ${this.name} (${(performance.now() - start).toFixed(3)}ms)${note}`,
    );
    for (const error of errors)
      this.#print(`${runtime.builtin<typeof import('util')>('util').inspect(error).replace(/^/gm, '  ')}\n`);
    if (hasFailed && !todo) [parent.#hasFailedChild, process.exitCode] = [true, 1];
    counts[isSuite ? 'suites' : 'tests']++;
    if (!isSuite) counts[skip ? 'skipped' : todo ? 'todo' : hasFailed ? 'fail' : 'pass']++;
  }
}

const root = new Test('', {});
let declaring = root;
let isFinishing = false;

process.on('exit', () => {
  for (const { name } of unfinished) process.stdout.write(`✖ ${name}\n  it had not ended when the program did\n`);
  if (unfinished.size > 0) process.exitCode = 1;
  const totals = { ...counts, tests: counts.tests + unfinished.size, cancelled: unfinished.size };
  if (totals.tests + totals.suites === 0) return;
  const lines = Object.entries({ ...totals, duration_ms: (performance.now() - startedAt).toFixed(3) });
  process.stdout.write(lines.map(([name, value]) => `ℹ ${name} ${value}\n`).join(''));
});

function declarer(isSuite: boolean): object {
  const marked =
    (marks?: Options) =>
    (...args: unknown[]): Promise<unknown> => {
      const result = declaring.add(args, isSuite, marks);
      if (!isFinishing) setImmediate(() => void root.finish().finally(() => (isFinishing = false)));
      isFinishing = true;
      return declaring === root ? result : Promise.resolve();
    };
  // As in Node without --test-only, `only` changes nothing.
  return Object.assign(marked(), { skip: marked({ skip: true }), todo: marked({ todo: true }), only: marked() });
}

const [test, suite] = [declarer(false), declarer(true)];

export default Object.assign(test, {
  test,
  it: test,
  suite,
  describe: suite,
  mock: mockTracker(),
  run: unsupported("node:test's run"),
  ...Object.fromEntries(HOOKS.map((hook) => [hook, (body: Body) => void declaring.hooks[hook].push(body)])),
});
