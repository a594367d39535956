// Tries the built site in a browser other than Chromium: node scripts/smoke/run.mjs firefox|webkit [SCREENSHOT.png]
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { startStaticHost } from '../static-host.mjs';

const PATIENCE_MS = 90_000;
const SCREEN = `(() => {
  const terminal = window.defersh?.terminal;
  if (!terminal) return '';
  const { active } = terminal.buffer;
  const rows = Array.from({ length: active.length }, (_, y) => active.getLine(y));
  const text = rows.map((row) => (row.isWrapped ? '' : '\\n') + row.translateToString(true)).join('');
  return text.trim() + (terminal.modes.bracketedPasteMode ? '<prompt>' : '');
})()`;

const [name, screenshot] = process.argv.slice(2);
if (name !== 'firefox' && name !== 'webkit') throw new Error('usage: run.mjs firefox|webkit [SCREENSHOT.png]');

// A browser calls its vendor's servers unasked. This proxy answers none of that.
const deadEnd = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
await once(deadEnd, 'listening');
const host = await startStaticHost();
const browser = await (await import(`./${name}.mjs`)).launch(deadEnd.address().port);

async function until(expression, pattern) {
  let seen;
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(50)) {
    // It fails while the page is reloading.
    seen = String(await browser.evaluate(expression).catch((error) => error));
    if (pattern.test(seen)) return;
  }
  throw new Error(`waited in vain for ${pattern}, and saw:\n${seen}`);
}

async function start(line) {
  await until(SCREEN, /\$ ?<prompt>$/);
  await browser.control('l');
  await until(SCREEN, /^[^\n]*\$ ?<prompt>$/);
  await browser.enter(line);
}

/** `output` is a pattern for all that the line prints. */
async function run(line, output) {
  await start(line);
  await until(SCREEN, new RegExp(`^[^\\n]*\\n${output}\\n[^\\n]*\\$ ?<prompt>$`));
}

async function reload() {
  await browser.evaluate('void (window.defersh = undefined)');
  await browser.open(host.url);
}

const STEPS = {
  async 'the service worker isolates the page'() {
    await browser.open(host.url);
    await until(SCREEN, /<prompt>$/);
    await until("crossOriginIsolated || 'Suspending' in WebAssembly", /true/);
  },
  async 'a command loads once the network is back'() {
    host.isDown = true;
    await start('factor 12; rg --version');
    await until(SCREEN, /\n[^]*<prompt>$/);
    host.isDown = false;
    await browser.evaluate("dispatchEvent(new Event('online'))");
    await run('factor 12', '12: 2 2 3');
  },
  'typing and a pipe': () => run('seq 100000 | grep 7 | sort -r | head -2', '99997\n99987'),
  'a .wasm tool': () => run('seq 30 | rg 22', '22'),
  node: () => run('node -p 6*7', '42'),
  async 'a reload keeps the files and the directory'() {
    await run('mkdir d; cd d; echo kept | tee f', 'kept');
    await reload();
    await run('pwd; cat f', '/home/user/d\nkept');
  },
  async 'a reload with no network'() {
    await until("document.getElementById('works-offline').hidden", /false/);
    host.isDown = true;
    await reload();
    await run('tac f | rg kept', 'kept');
  },
  async 'Ctrl-C cleans up, still with no network'() {
    await start('~/examples/build.sh');
    await until(SCREEN, /\d%/);
    await browser.control('c');
    await until(SCREEN, /did not finish[^]*rmdir: removing[^]*<prompt>$/);
    await until("document.querySelectorAll('#unwound .done').length", /^4$/);
    await run('ls -A /tmp | wc -l', '0');
  },
};

try {
  console.log(browser.version);
  for (const [title, step] of Object.entries(STEPS)) {
    await step();
    console.log(`ok: ${title}`);
  }
} finally {
  if (screenshot) writeFileSync(screenshot, await browser.screenshot());
  await browser.close();
  host.close();
  deadEnd.close();
}
