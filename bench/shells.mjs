// The contenders. Each `open(workload)` gives `run(script)`, which resolves to `{ stdout, ms }`, and `close()`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { Sandbox } from 'defersh';
import { timed } from './measure.mjs';
import { servePage } from './serve-page.mjs';

const WORK = '/home/user/work';
const GIVE_UP_MS = 10_000;

function checked({ stdout, stderr, exitCode }, ms) {
  if (exitCode !== 0 || stderr) throw new Error(`status ${exitCode}: ${stderr}`);
  return { stdout, ms };
}

const timing = (run) => async (script) => {
  const { ms, result } = await timed(() => run(script));
  return checked(result, ms);
};

// A small process starts each bash. A fork of this one would slow whatever it ran next, by the page faults that follow.
const LAUNCHER = 'while read -r; do bash "$0/script" </dev/null >"$0/stdout" 2>"$0/stderr" 3>"$0/times"; echo $?; done';

const environmentOf = ({ locale = 'C.UTF-8' }) => ({ LC_ALL: locale });

export function writeFiles(directory, files = {}) {
  mkdirSync(directory, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), text);
  }
}

export async function native(workload) {
  const root = mkdtempSync(join(tmpdir(), 'defersh-bench-'));
  const cwd = join(root, 'work');
  writeFiles(cwd, workload.files);
  const env = { PATH: '/usr/local/bin:/usr/bin:/bin', HOME: root, ...environmentOf(workload) };
  const launcher = spawn('bash', ['-c', LAUNCHER, root], { cwd, env });
  return {
    // Bash times itself, so that its own start is not counted.
    async run(script) {
      const timedScript = `start_=$EPOCHREALTIME; ${script}\nstatus_=$?; echo "$start_ $EPOCHREALTIME" >&3; exit $status_`;
      writeFileSync(join(root, 'script'), timedScript);
      launcher.stdin.write('\n');
      const [status] = await once(launcher.stdout, 'data');
      const [stdout, stderr, times] = ['stdout', 'stderr', 'times'].map((name) =>
        readFileSync(join(root, name), 'utf8'),
      );
      const [start, end] = times.split(' ');
      return checked({ stdout, stderr, exitCode: Number(status) }, (end - start) * 1000);
    },
    close() {
      launcher.stdin.end();
      rmSync(root, { recursive: true });
    },
  };
}

export async function defersh(workload) {
  const hostPath = workload.mounted && mkdtempSync(join(tmpdir(), 'defersh-bench-'));
  if (hostPath) writeFiles(hostPath, workload.files);
  const content = hostPath ? { mounts: [{ virtualPath: WORK, hostPath }] } : { files: workload.files };
  const sandbox = await Sandbox.create({ ...content, cwd: WORK, env: environmentOf(workload) });
  async function close() {
    await sandbox.destroy();
    if (hostPath) rmSync(hostPath, { recursive: true });
  }
  return { run: timing((script) => sandbox.commands.run(script)), close };
}

/** A run that passes `GIVE_UP_MS` is stopped, and counts as that long. */
export async function justBash({ files = {} }) {
  const worker = new Worker(new URL('./just-bash-worker.mjs', import.meta.url), {
    workerData: { files, cwd: WORK },
    resourceLimits: { maxOldGenerationSizeMb: 4096 },
  });
  async function run(script) {
    worker.postMessage(script);
    try {
      const [result] = await once(worker, 'message', { signal: AbortSignal.timeout(GIVE_UP_MS) });
      return { stdout: result.stdout, ms: result.ms };
    } catch (error) {
      if (error.name !== 'AbortError') throw error;
      await worker.terminate();
      return { ms: GIVE_UP_MS, gaveUp: true };
    }
  }
  return { run, close: () => worker.terminate() };
}

/** Gives a contender that runs defersh in a page, and how to stop the browser. */
export async function inChromium() {
  const { launchChromium } = await import('../scripts/chromium.mjs');
  const server = await servePage();
  const browser = await launchChromium();
  const page = await browser.newPage();
  await page.goto(server.url);
  async function open(workload) {
    const options = { files: workload.files, cwd: WORK, env: environmentOf(workload) };
    const sandbox = await page.evaluateHandle((given) => globalThis.Sandbox.create(given), options);
    const runTimed = async ({ commands }, script) => {
      const start = performance.now();
      return { ...(await commands.run(script)), ms: performance.now() - start };
    };
    return {
      run: (script) => sandbox.evaluate(runTimed, script).then((result) => checked(result, result.ms)),
      close: () => sandbox.evaluate((opened) => opened.destroy()),
    };
  }
  const stop = () => Promise.all([browser.close(), server.close()]);
  return { open, stop };
}
