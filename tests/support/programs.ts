// For the few tests that need a program other than Node. Most can use a record instead: see recorded.ts.
import { spawnSync } from 'node:child_process';
import { TestRunner } from 'vitest';
import { findProgram } from '../../scripts/find-program.mjs';

/** Skips the running test with a warning, or fails it under CI, where nothing may go unchecked. */
export function cannotRun(reason) {
  const { file, name, context } = TestRunner.getCurrentTest();
  const message = `${file.name} > ${name} did NOT run: ${reason}`;
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`!!! ${message}\n`);
  context.skip(reason);
}

/** `GNU tar` is a `tar` whose `--version` says GNU, since macOS and BusyBox have others by the same names. */
function isInstalled(program) {
  const [name, maker] = program.split(' ').reverse();
  const path = findProgram(name);
  return path && (!maker || spawnSync(path, ['--version'], { encoding: 'utf8' }).stdout?.includes(maker));
}

/** Opens a test that runs other programs, as in `needs('git', 'GNU tar')`. List them in .ci/run too. */
export function needs(...programs) {
  const missing = programs.filter((program) => !isInstalled(program));
  if (missing.length > 0) cannotRun(`it needs ${missing.join(' and ')}`);
}
