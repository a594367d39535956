import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { findProgram } from '../find-program.mjs';

const [ENTER, CONTROL] = ['\ue007', '\ue009'];

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Drives WebKitGTK over WebDriver, on a screen of its own. Whatever is not for loopback goes to `proxyPort`. */
export async function launch(proxyPort) {
  if (!findProgram('WebKitWebDriver') || !findProgram('xvfb-run'))
    throw new Error('No WebKitGTK was found. On Debian: apt-get install webkit2gtk-driver xvfb xauth');
  const port = await freePort();
  // WebKitGTK has no JSPI, and offers SharedArrayBuffer only when told to.
  const env = { JSC_useSharedArrayBuffer: '1', WEBKIT_DISABLE_COMPOSITING_MODE: '1', ...process.env };
  const driver = spawn('xvfb-run', ['-a', 'WebKitWebDriver', `--port=${port}`], {
    env,
    detached: true,
    stdio: 'ignore',
  });
  process.on('exit', () => process.kill(-Number(driver.pid)));
  driver.unref();

  let base = `http://127.0.0.1:${port}`;
  async function send(path, body, method = body ? 'POST' : 'GET') {
    const response = await fetch(base + path, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error} ${value.message}`);
    return value;
  }
  for (let tries = 1; !(await send('/status').catch(() => undefined)); tries++) {
    if (tries === 300) throw new Error('WebKitWebDriver did not start');
    await sleep(100);
  }
  const address = `127.0.0.1:${proxyPort}`;
  const proxy = { proxyType: 'manual', httpProxy: address, sslProxy: address, noProxy: ['127.0.0.1'] };
  const { sessionId, capabilities } = await send('/session', { capabilities: { alwaysMatch: { proxy } } });
  base += `/session/${sessionId}`;

  const press = (value, ...during) => [{ type: 'keyDown', value }, ...during, { type: 'keyUp', value }];
  const perform = (actions) => send('/actions', { actions: [{ type: 'key', id: 'keyboard', actions }] });
  return {
    version: `WebKitGTK ${capabilities.browserVersion}`,
    open: (url) => send('/url', { url }),
    evaluate: (expression) => send('/execute/sync', { script: `return ${expression}`, args: [] }),
    enter: (line) => perform(Array.from(line + ENTER).flatMap((key) => press(key))),
    control: (key) => perform(press(CONTROL, ...press(key))),
    screenshot: async () => Buffer.from(await send('/screenshot'), 'base64'),
    close: () => send('', undefined, 'DELETE'),
  };
}
