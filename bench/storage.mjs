// Saving to IndexedDB and loading from it, in Chromium with a profile on disk.
import assert from 'node:assert/strict';
import { launchWithProfile } from '../scripts/chromium.mjs';
import { median, printRow, verdict } from './measure.mjs';
import { servePage } from './serve-page.mjs';

const ROUNDS = 5;
const FILES = 20_000;
const CASES = [
  { name: '200 directories', directories: 200, largeBytes: 0 },
  { name: 'one directory', directories: 1, largeBytes: 0 },
  { name: 'and 100 MB', directories: 200, largeBytes: 1e8 },
];

/** Runs in the page. It times `work`, and the longest that the page went without answering a message. */
function installStopwatch() {
  globalThis.stopwatch = async (work) => {
    const { port1, port2 } = new MessageChannel();
    const start = performance.now();
    let [last, longest] = [start, 0];
    const beat = () => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
    };
    port1.onmessage = () => {
      beat();
      setTimeout(() => port2.postMessage(0), 1);
    };
    port2.postMessage(0);
    await work();
    beat();
    port1.close();
    return { ms: last - start, longest };
  };
}

/** All the files go in one save, which is the worst case. */
async function save({ store, files, directories, largeBytes }) {
  const { vfs, persistence } = await globalThis.Sandbox.create({ persist: store });
  await persistence.flush();
  for (let index = 0; index < directories; index++) vfs.mkdir(`/var/${index}`);
  for (let index = 0; index < files; index++)
    vfs.writeFile(`/var/${index % directories}/f${index}`, `${index}`.padEnd(200));
  const large = new Uint8Array(largeBytes);
  for (let at = 0; at < largeBytes; at += 65536) crypto.getRandomValues(large.subarray(at, at + 65536));
  vfs.writeFile('/tmp/large', large);
  return globalThis.stopwatch(() => persistence.flush());
}

async function load(store) {
  let sandbox;
  const times = await globalThis.stopwatch(async () => (sandbox = await globalThis.Sandbox.create({ persist: store })));
  const { stdout } = await sandbox.commands.run('find /var -type f -size 200c | wc -l; wc -c < /tmp/large');
  await sandbox.persistence.clear();
  return { ...times, stdout };
}

const server = await servePage();
const browser = await launchWithProfile();
try {
  const page = await browser.newPage();
  await page.addInitScript(installStopwatch);
  printRow([`\n${FILES} files`.padEnd(21), 'save', 'longest task', 'load', 'longest task']);
  for (const { name, ...shape } of CASES) {
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      const store = `${name} ${round}`;
      await page.goto(server.url);
      const saved = await page.evaluate(save, { store, files: FILES, ...shape });
      await page.reload();
      const loaded = await page.evaluate(load, store);
      assert.equal(loaded.stdout, `${FILES}\n${shape.largeBytes}\n`);
      rounds.push([saved.ms, saved.longest, loaded.ms, loaded.longest]);
    }
    const figures = rounds[0].map((_, column) => median(rounds.map((row) => row[column])));
    printRow([name, ...figures.map((ms) => `${ms.toFixed(0)} ms`)]);
    const met = [1500, 100, 1000, 100].every((target, column) => figures[column] < target);
    if (shape.largeBytes === 0) console.log(`  under 1500, 100, 1000 and 100 ms: ${verdict(met)}`);
  }
} finally {
  await Promise.all([browser.close(), server.close()]);
}
