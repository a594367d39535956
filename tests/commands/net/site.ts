import { execFile } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { decode } from '../../../src/text/bytes.js';
import { serve } from '../../support/http-server.js';
import { readRealFiles, realDirectory } from '../../support/real-directory.js';
import { show, showChanges, showResult } from '../../support/record-file.js';
import { recorded } from '../../support/recorded.js';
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
  const cwd = realDirectory(files);
  const env = { PATH: process.env.PATH, HOME: cwd, U: origin, TZ: 'UTC', LC_ALL: 'C.UTF-8' };
  return new Promise((resolve) =>
    execFile('bash', ['-c', script], { cwd, env, encoding: 'buffer' }, (error, stdout) =>
      resolve({ stdout: decode(stdout), exitCode: error?.code ?? 0, files: readRealFiles(cwd) }),
    ),
  );
}

async function runOurs(script, site, files) {
  const sandbox = await sandboxFor(site, { files });
  const { stdout, exitCode } = await sandbox.commands.run(script);
  const paths = (await sandbox.commands.run("find . -type f -printf '%P\\n'")).stdout.match(/.+/g) ?? [];
  const read = async (path) => [path, decode(await sandbox.fs.readFile(path, null))];
  return { stdout, exitCode, files: Object.fromEntries(await Promise.all(paths.map(read))) };
}

/** Expects the output, status, files and requests that the script is recorded to give in real bash. */
export async function expectAsReal(script, files = {}) {
  const site = await startSite();
  const showRequest = ({ method, url, headers, body }) => {
    const compared = Object.entries(headers).filter(([name]) => COMPARED_HEADERS.test(name));
    const lines = compared.map(([name, value]) => `${name}: ${String(value)}\n`).sort();
    return `--- request ${method} ${url}\n${show(lines.join('') + (body && `\n${body}`))}`;
  };
  // The port and the multipart boundary differ from run to run.
  const asEntry = ({ files: after, ...result }) =>
    (showResult(result) + showChanges(files, after) + site.requests.splice(0).map(showRequest).join(''))
      .replaceAll(new URL(site.origin).host, 'HOST')
      .replace(/-{24}\w{16,}/g, 'BOUNDARY');
  const ours = asEntry(await runOurs(script, site, files));
  expect(ours).toBe(await recorded(async () => asEntry(await runReal(script, site.origin, files))));
}
