import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { MOST_RUNNING_TOOLS, whenAdmitted } from '../../src/workers/admission.js';
import { createMachine } from '../support/machine.js';

test('tools beyond the most that may run wait their turn, and can be interrupted meanwhile', async () => {
  const { kernel } = createMachine();
  const started = [];
  const processes = Array.from({ length: MOST_RUNNING_TOOLS + 3 }, (_, index) => {
    const process = kernel.spawn(undefined, { argv: ['tool'] });
    void process.run(() =>
      whenAdmitted(process, () => {
        started.push(index);
        return process.sleep(Infinity);
      }),
    );
    return process;
  });
  expect(started).toHaveLength(MOST_RUNNING_TOOLS);

  processes[MOST_RUNNING_TOOLS].kill(2);
  processes[0].kill(2);
  await setImmediate();
  expect(started.slice(MOST_RUNNING_TOOLS)).toEqual([MOST_RUNNING_TOOLS + 1]);
  await kernel.shutdown();
});
