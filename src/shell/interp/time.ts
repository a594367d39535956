import { andThen } from '../../kernel/maybe-async.js';
import { readScalar } from '../state/read.js';
import type { Compile, Run } from '../state/shell.js';
import type { CommandOf } from '../syntax/ast.js';

const DEFAULT_FORMAT = '\nreal\t%3lR\nuser\t%3lU\nsys\t%3lS';
const POSIX_FORMAT = 'real %2R\nuser %2U\nsys %2S';

/** Fills in a TIMEFORMAT. A sandbox cannot tell processor time, so that reads as zero. */
export function formatTimes(format: string, elapsedMs: number): string {
  return format.replace(/%%|%P|%(\d?)(l?)([RUS])/g, (directive, digits: string, long: string, which: string) => {
    if (!which) return directive === '%%' ? '%' : '0.00';
    const seconds = which === 'R' ? elapsedMs / 1000 : 0;
    const places = Math.min(Number(digits || 3), 6);
    return long ? `${Math.floor(seconds / 60)}m${(seconds % 60).toFixed(places)}s` : seconds.toFixed(places);
  });
}

export function compileTime({ command, posix }: CommandOf<'time'>, compile: Compile): Run {
  const run = compile(command);
  return (shell) => {
    const start = performance.now();
    return andThen(run(shell), (status) => {
      const format = posix ? POSIX_FORMAT : (readScalar(shell, 'TIMEFORMAT') ?? DEFAULT_FORMAT);
      if (format) shell.process.warn(`${formatTimes(format, performance.now() - start)}\n`);
      return status;
    });
  };
}
