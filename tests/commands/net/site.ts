import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished } from 'vitest';
import { serve } from '../../support/http-server.js';
import { createSandbox } from '../../support/sandbox.js';

const DIGITS = '0123456789\n';
const COMPARED_HEADERS = /^(x-|content-type|authorization|range|cookie|referer)/;

/** Answers by the first part of the path. `/slow` sends a little and leaves the rest to the test, by `held`. */
export async function startSite() {
  const held = [];
  let flakes = 0;
  const site = await serve(({ url, headers }, response) => {
    const [, route, argument] = url.split(/[/?]/);
    const send = (status, body, extra = {}) =>
      response.writeHead(status, { 'Content-Length': Buffer.byteLength(body), ...extra }).end(body);
    const from = Number(/^bytes=(\d+)-$/.exec(headers.range)?.[1]);
    response.sendDate = false;
    if (route === 'status') send(Number(argument), 'an error page\n');
    else if (route === 'go') send(Number(argument), 'moved\n', { Location: url.split('?')[1] ?? '/digits' });
    else if (route === 'loop') send(302, '', { Location: '/loop' });
    else if (route === 'bytes') send(200, Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)));
    else if (route === 'named') send(200, 'named\n', { 'Content-Disposition': 'attachment; filename="../given.txt"' });
    else if (route === 'zipped' && /gzip/.test(headers['accept-encoding']))
      send(200, gzipSync('was zipped\n'), { 'Content-Encoding': 'gzip' });
    else if (route === 'flaky') send(flakes++ % 2 === 0 ? 503 : 200, `try ${(flakes - 1) % 2}\n`);
    else if (route === 'drop') response.destroy();
    else if (route === 'cut')
      response.writeHead(200, { 'Content-Length': 99 }).write('start', () => response.destroy());
    else if (route === 'slow') response.write('start\n', () => held.push(response));
    else if (route === 'silent') held.push(response);
    else if (route === 'digits' && from >= DIGITS.length) send(416, '');
    else if (route === 'digits' && from) send(206, DIGITS.slice(from), { 'Content-Range': `bytes ${from}-10/11` });
    else send(200, DIGITS, { 'Content-Type': 'text/plain', 'Last-Modified': 'Tue, 05 Mar 2024 06:07:08 GMT' });
  });
  return { ...site, held };
}

/** A sandbox that may reach only `site`, whose address is in `$U`. */
export function sandboxFor({ origin }, options = {}) {
  return createSandbox({ network: { allow: [origin] }, env: { U: origin, TZ: 'UTC' }, ...options });
}

function runReal(script, origin, files) {
  const cwd = mkdtempSync(join(tmpdir(), 'defersh-net-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const env = { PATH: process.env.PATH, HOME: cwd, U: origin, TZ: 'UTC', LC_ALL: 'C.UTF-8' };
  return new Promise((resolve) =>
    execFile('bash', ['-c', script], { cwd, env }, (error, stdout) => {
      const paths = readdirSync(cwd, { recursive: true }).filter((path) => statSync(join(cwd, path)).isFile());
      const left = Object.fromEntries(paths.map((path) => [path, readFileSync(join(cwd, path), 'hex')]));
      resolve({ stdout, exitCode: error?.code ?? 0, files: left });
    }),
  );
}

async function runOurs(script, site, files) {
  const sandbox = await sandboxFor(site, { files });
  const { stdout, exitCode } = await sandbox.commands.run(script);
  const paths = (await sandbox.commands.run("find . -type f -printf '%P\\n'")).stdout.match(/.+/g) ?? [];
  const hex = async (path) => [path, Buffer.from(await sandbox.fs.readFile(path, null)).toString('hex')];
  return { stdout, exitCode, files: Object.fromEntries(await Promise.all(paths.map(hex))) };
}

/** Runs the script here and in real bash, and expects the same output, status, files and requests. */
export async function expectAsReal(script, files = {}) {
  const site = await startSite();
  const takeRequests = () =>
    site.requests.splice(0).map(({ headers, ...request }) => {
      const compared = Object.entries(headers).filter(([name]) => COMPARED_HEADERS.test(name));
      const text = JSON.stringify({ ...request, headers: Object.fromEntries(compared) });
      return JSON.parse(text.replace(/-{24}\w{16,}/g, 'BOUNDARY'));
    });
  const ours = { ...(await runOurs(script, site, files)), requests: takeRequests() };
  expect(ours).toEqual({ ...(await runReal(script, site.origin, files)), requests: takeRequests() });
}
