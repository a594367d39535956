// Random nests of shell constructs, ended at a random moment. For the long mode, set ROUNDS=5000 and any SEED.
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Sandbox } from '../../src/sandbox/index.js';
import { leftovers, NOTHING } from '../support/sandbox.js';

const LEAVES = [
  'work',
  'work',
  'work stubborn',
  'sleep 0.001',
  'false',
  'seq 20000 | sort -r | head -1',
  'echo x >> file',
  'env A=1 nice work',
  '(:; exec work stubborn)',
];
const quote = (script) => `'${script.replaceAll("'", `'\\''`)}'`;
const NESTS = {
  sequence: (a, b) => `${a}; ${b}`,
  pipeline: (a, b) => `{ ${a}; } | { ${b}; }`,
  subshell: (a, b, id) => `(defer note s${id}; ${a}; defer note t${id}; ${b})`,
  function: (a, b, id) => `f${id}() { defer note f${id}; ${a}; defer -c 'work; note g${id}'; ${b}; }; f${id}`,
  job: (a, b) => `{ ${a}; } & ${b}; wait`,
  substitution: (a, b, id) => `: "$(defer note c${id}; ${a})"; ${b}`,
  lock: (a, b, id) => `(flock 9; ${a}) 9>>lock${id}; ${b}`,
  transaction: (a, b, id) => `t${id}() { defer note x${id}; echo > made${id}; ${a}; }; transaction t${id}; ${b}`,
  loop: (a, b) => `for i in 1 2; do ${a}; done 3>>file; ${b}`,
  exitTrap: (a, b) => `(trap 'work; fired $BASHPID' EXIT; armed $BASHPID; ${a}); ${b}`,
  exitInFunction: (a, b, id) =>
    `e${id}() { local kept=$BASHPID; trap 'sleep 0.001; fired $kept' EXIT; armed $BASHPID; defer note e${id}; ${a}; exit; }; (e${id} 4>>file); ${b}`,
  signalTrap: (a, b) => `(trap 'work; fired $BASHPID; exit 1' INT TERM; armed $BASHPID; ${a}; fired $BASHPID); ${b}`,
  exec: (a, b) => `(:; exec bash -c ${quote(a)} 5>>file); ${b}`,
  execWithDefer: (a, b, id) => `(defer note d${id}; exec env bash -c ${quote(a)}); ${b}`,
  env: (a, b) => `env A=1 nohup bash -c ${quote(a)}; ${b}`,
};
const { nest } = fc.letrec((tie) => ({
  nest: fc.oneof({ maxDepth: 4 }, fc.constantFrom(...LEAVES), {
    weight: 5,
    arbitrary: fc.tuple(fc.constantFrom(...Object.keys(NESTS)), tie('nest'), tie('nest')),
  }),
}));
const ending = fc.record({
  how: fc.constantFrom('signal', 'signal', 'destroy', 'KILL', 'TERM'),
  afterEvents: fc.nat(40),
  delay: fc.constantFrom('none', 'microtask', 'turn'),
  victim: fc.nat(),
});

function scriptOf(tree, counter = { id: 0 }) {
  if (typeof tree === 'string') return tree;
  return NESTS[tree[0]](scriptOf(tree[1], counter), scriptOf(tree[2], counter), ++counter.id);
}

function trackTimers() {
  const live = new Set();
  const { setTimeout: start, clearTimeout: stop } = globalThis;
  vi.stubGlobal('setTimeout', (fire, ms) => {
    const timer = start(() => (live.delete(timer), fire()), ms);
    live.add(timer);
    return timer;
  });
  vi.stubGlobal('clearTimeout', (timer) => (live.delete(timer), stop(timer)));
  return live;
}

/** Checks, as events come, that each process unwinds newest first, wholly, and after its children. */
function audit({ events }, faults) {
  const stacks = new Map();
  const parents = new Map();
  const deferred = [];
  events.onProcessStart(({ pid, ppid }) => (stacks.set(pid, []), parents.set(pid, ppid)));
  events.onDefer(
    ({ pid, id, label }) => (stacks.get(pid).push(id), deferred.push(...(/note (\w+)/.exec(label)?.slice(1) ?? []))),
  );
  events.onDeferResult(({ pid, id, label, kind, result, error }) => {
    if (stacks.get(pid).pop() !== id) faults.push(`${label} ran out of order`);
    const committed = kind === 'transaction' && result === 'dropped';
    if (result !== 'done' && !committed) faults.push(`${label} ${result}: ${error}`);
  });
  events.onProcessExit(({ pid, argv, aborted }) => {
    if (stacks.get(pid).length > 0) faults.push(`${argv[0]} left cleanups`);
    parents.delete(pid);
    if (aborted && [...parents.values()].includes(pid)) faults.push(`${argv[0]} ended before its children`);
  });
  return deferred;
}

function addCommands({ commands }, notes) {
  commands.register('note', ({ args }) => (notes.push(args[0]), 0));
  commands.register('work', async (ctx) => {
    ctx.vfs.writeFile(`${ctx.tempDir()}/file`, 'scratch');
    await ctx.lock('/tmp/one-at-a-time');
    ctx.defer(async () => void notes.push(`w${ctx.pid}`), { label: `note w${ctx.pid}` });
    ctx.tempFile();
    await new Promise((resolve) => setImmediate(resolve));
    // Once aborted, a stubborn one never returns.
    return ctx.signal.aborted && ctx.args.length > 0 ? new Promise(() => {}) : 0;
  });
}

/** A shell says that it is `armed` once its trap is set, and the trap that it has `fired` once it has done its work. */
function addTrapCommands({ commands }) {
  const [armed, fired] = [new Set(), new Set()];
  commands.register('armed', ({ args }) => (armed.add(Number(args[0])), 0));
  commands.register('fired', ({ args }) => (fired.add(Number(args[0])), 0));
  return () => [...armed].filter((pid) => !fired.has(pid));
}

afterEach(() => vi.unstubAllGlobals());

test('however a nest ends, each cleanup runs once, in order, and nothing is left', async () => {
  const timers = trackTimers();
  let cutShort = 0;
  const property = fc.asyncProperty(nest, ending, async (tree, { how, afterEvents, delay, victim }) => {
    const timersBefore = timers.size;
    const sandbox = await Sandbox.create({ limits: { graceMs: 1 } });
    const [faults, notes] = [[], []];
    addCommands(sandbox, notes);
    const unfired = addTrapCommands(sandbox);
    const deferred = audit(sandbox, faults);
    const controller = new AbortController();
    const end = () => {
      // Killing a deferred command itself would be a way to skip it.
      const processes = [...sandbox.kernel.processes.values()].filter(({ parent }) => !parent?.isCleaning);
      cutShort += Number(processes.length > 0);
      if (how === 'signal') controller.abort();
      else if (how === 'destroy') void sandbox.destroy();
      else processes[victim % processes.length]?.kill(how === 'KILL' ? 9 : 15);
    };
    let events = 0;
    const schedule = { none: (work) => work(), microtask: queueMicrotask, turn: setImmediate }[delay];
    for (const event of ['onProcessStart', 'onProcessExit', 'onDefer', 'onDeferResult'])
      sandbox.events[event](() => events++ === afterEvents && schedule(end));

    const script = scriptOf(tree);
    const { exitCode, stderr } = await sandbox.commands.run(script, {
      signal: controller.signal,
      transaction: victim % 2 === 0,
    });
    expect({ faults, ...leftovers(sandbox) }, `${script}\n${stderr}`).toEqual({ faults: [], ...NOTHING });
    expect(
      notes.toSorted((a, b) => a.localeCompare(b)),
      script,
    ).toEqual(deferred.toSorted((a, b) => a.localeCompare(b)));
    // No trap runs on KILL, and a signal for one process may hit the trap's own command.
    if (how === 'signal' || how === 'destroy') expect(unfired(), `${script}\n${stderr}`).toEqual([]);
    const names = sandbox.vfs.readdir('/home/user').map(({ name }) => name);
    expect(names.filter((name) => sandbox.vfs.probe(`/home/user/${name}`).openCount > 0)).toEqual([]);
    if (victim % 2 === 0 && exitCode !== 0) expect(names).toEqual([]);
    expect(timers.size).toBeLessThanOrEqual(timersBefore);
    await sandbox.destroy();
  });
  const numRuns = Number(process.env.ROUNDS ?? 300);
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns, endOnFailure: true });
  expect(cutShort).toBeGreaterThan(numRuns / 3);
}, 600_000);
