// The first code that QuickJS runs. It builds Node around the program, and gives the Worker a loop to turn.
import { BUILTIN_NAMES } from '../../runtime/builtin-names.js';
import type { Platform } from '../../runtime/contract.js';
import { Runtime } from '../../runtime/runtime.js';
import { type Natives, OUT_OF_MEMORY, type Program } from '../natives.js';
import { Bridge } from './bridge.js';
import { EventLoop } from './event-loop.js';
import { defineLazily, installGlobals } from './globals.js';
import { provideRegExpStatics } from './regexp-statics.js';
import { startRepl } from './repl.js';

const UNSETTLED_AWAIT = 13;

export interface Guest {
  /** Runs one task. The program's end never returns from it. */
  turn(): void;
  trackRejection(promise: unknown, reason: unknown, isHandled: boolean): void;
}

/** Code from an argument, stdin or a prompt is a script, with `require` and the built-ins as globals. */
function prepareScript(runtime: Runtime, main: string): (code: string) => unknown {
  const module = { id: main, exports: {} };
  const name = main.slice(main.lastIndexOf('/') + 1);
  Object.assign(globalThis, runtime.modules.localsOf(main), {
    module,
    exports: module.exports,
    __filename: name,
    __dirname: '.',
  });
  for (const builtin of BUILTIN_NAMES) {
    if (!builtin.includes('/') && (builtin === 'crypto' || !(builtin in globalThis)))
      defineLazily(builtin, () => runtime.builtin(builtin));
  }
  return (code) => runtime.platform.evaluate(code, name);
}

export default function boot(natives: Natives): Guest {
  const bridge = new Bridge(natives);
  const loop = new EventLoop(bridge);
  const { info, main, source, mode, preload } = bridge.send(['program']) as Program;
  const rejections = new Map<unknown, unknown>();
  let state: 'new' | 'awaiting' | 'running' | 'draining' = 'new';

  const runtime: Runtime = new Runtime({
    info,
    blocks: true,
    call: ((name, ...args) => bridge.call(name, args)) as Platform['call'],
    request: ((name, ...args) => loop.request(name, args)) as Platform['request'],
    startTimer: (ms, fire) => loop.startTimer(ms, fire),
    evaluate(code, filename) {
      if (!filename.startsWith('node:')) provideRegExpStatics(code);
      return natives.evaluate(code, filename);
    },
    builtinSource: (name) => bridge.send(['builtin', name]) as string,
    exit: (code) => natives.exit(code),
    fail(error) {
      if (error instanceof Error && error.name === 'InternalError' && error.message === OUT_OF_MEMORY)
        natives.outOfMemory();
      // With no frames to show, the inspector would put the error in brackets.
      const isBare = error instanceof Error && !error.stack?.includes('\n    at ');
      const text = isBare ? String(error) : runtime.builtin<typeof import('util')>('util').inspect(error);
      runtime.call('write', 2, null, `${error instanceof Error ? '' : 'Uncaught '}${text}\n`);
      runtime.exit(1);
    },
  });
  runtime.provide('engine', { engine: natives });
  installGlobals(runtime);

  function start(): void {
    state = 'running';
    for (const specifier of preload) runtime.modules.common.Module._load(specifier);
    if (mode === 'repl') return startRepl(runtime, prepareScript(runtime, main));
    if (source?.format === 'commonjs') {
      const value = prepareScript(runtime, main)(source.code);
      return mode === 'print' ? runtime.builtin<Console>('console').log(value) : undefined;
    }
    const running = runtime.modules.runMain(main, source);
    if (!(running instanceof Promise)) return;
    state = 'awaiting';
    runtime.when(
      running.finally(() => (state = 'running')),
      () => {},
      (error) => runtime.uncaught(error),
    );
  }

  function reportRejection([promise, reason]: [unknown, unknown]): void {
    rejections.delete(promise);
    if (!runtime.process.emit('unhandledRejection', reason, promise as Promise<unknown>)) throw reason;
  }

  function step(): void {
    if (state === 'new') return start();
    for (const rejection of rejections) return reportRejection(rejection);
    if (loop.isAlive) {
      if (state === 'draining') state = 'running';
      return loop.step();
    }
    const { process } = runtime;
    const code = Number(process.exitCode ?? (state === 'awaiting' ? UNSETTLED_AWAIT : 0)) || 0;
    if (state === 'awaiting') process.emitWarning('a top-level await never settled');
    if (state !== 'running') runtime.exit(code);
    state = 'draining';
    process.emit('beforeExit', code);
  }

  return {
    turn: () => runtime.guard(step),
    trackRejection(promise, reason, isHandled) {
      if (isHandled) rejections.delete(promise);
      else rejections.set(promise, reason);
    },
  };
}
