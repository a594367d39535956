// just-bash runs in a Worker of its own. It locks down built-in prototypes, which would slow all other code in its isolate.
import { parentPort, workerData } from 'node:worker_threads';
import { Bash } from '../tools/bench/just-bash.js';
import { timed } from './measure.mjs';

const { files, cwd } = workerData;
const limits = ['maxCommandCount', 'maxLoopIterations', 'maxAwkIterations', 'maxSedIterations', 'maxJqIterations'];
const bash = new Bash({
  files: Object.fromEntries(Object.entries(files).map(([name, text]) => [`${cwd}/${name}`, text])),
  cwd,
  executionLimits: Object.fromEntries(limits.map((name) => [name, 1e9])),
});

parentPort.on('message', async (script) => {
  const { ms, result } = await timed(() => bash.exec(script));
  parentPort.postMessage({ ms, stdout: result.stdout, stderr: result.stderr, exitCode: result.exitCode });
});
