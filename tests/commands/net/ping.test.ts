import { expect, test } from 'vitest';
import { sandboxFor, startSite } from './site.js';

test('any response is a reply, and a redirect is not followed', async () => {
  const site = await startSite();
  const { stdout, exitCode } = await (await sandboxFor(site)).commands.run('ping -c2 -i.2 $U/go/302');
  expect(stdout).toMatch(
    /^PING .*\n(reply from .*: seq=\d status=302 time=[\d.]+ ms\n){2}\n--- .* ---\n2 packets transmitted, 2 received, 0% packet loss.*\nrtt .* = ([\d.]+.){4}ms\n$/,
  );
  expect([exitCode, ...site.requests.map(({ method }) => method)]).toEqual([0, 'HEAD', 'HEAD']);
});

test.each(['-c1 -W.05 $U/silent', '-w.05 $U/silent', '-c1 $U/drop'])('%s gets none', async (words) => {
  const result = await (await sandboxFor(await startSite())).commands.run(`ping ${words}`);
  expect(result).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining('1 packets transmitted, 0 received, 100%'),
  });
});

test('Ctrl-C still prints the statistics', async () => {
  const controller = new AbortController();
  const onStdout = (text) => text.includes('reply') && controller.abort();
  const sandbox = await sandboxFor(await startSite());
  const { stdout } = await sandbox.commands.run('ping -i 100 $U', { signal: controller.signal, onStdout });
  expect(stdout).toContain('1 packets transmitted, 1 received');
});

test('the policy applies', async () => {
  const site = await startSite();
  const result = await (await sandboxFor(site, { network: {} })).commands.run('ping $U');
  expect(result).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('network.allow') });
  expect(site.requests).toEqual([]);
});
