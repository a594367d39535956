// Sandboxes with the tools in them, and scripts that compare those with Debian's sqlite3 and python3.
import { expect, test } from 'vitest';
import { TOOLS } from '../../src/tools/index.js';
import { openPrompt } from './headless-terminal.js';
import { realDirectory, runReal } from './real-directory.js';
import { showResult } from './record-file.js';
import { recorded } from './recorded.js';
import { createSandbox } from './sandbox.js';

const HOME = '/home/user';

function addTools(sandbox) {
  for (const { names, load } of TOOLS) for (const name of names) sandbox.registry.registerLazy(name, load);
  return sandbox;
}

export const sandboxWithTools = async (options) => addTools(await createSandbox(options));

export async function promptWithTools(options) {
  const person = await openPrompt(options);
  addTools(person.sandbox);
  return person;
}

/** Runs a script in real bash. A version manager's Python is not on this PATH. */
export function runRealScript(script, cwd) {
  const result = runReal(['bash', '-c', script], { cwd, env: { PATH: '/usr/bin:/bin', HOME: cwd } });
  return { ...result, stdout: result.stdout.replaceAll(cwd, HOME), stderr: result.stderr.replaceAll(cwd, HOME) };
}

/** Each line of `table` is a script that starts among `files`, and must print and end as it is recorded to in real bash. */
export function likeTheRealPrograms(table, files = {}) {
  for (const script of table.trim().split(/\n\s*/)) {
    test(String(script), async () => {
      const expected = await recorded(() => showResult(runRealScript(script, realDirectory(files))));
      const { commands } = await sandboxWithTools({ files });
      expect(showResult(await commands.run(script))).toBe(expected);
    });
  }
}
