import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { openPrompt } from '../../support/headless-terminal.js';
import { gate } from '../../support/sandbox.js';
import { expectAsReal, sandboxFor, startSite } from './site.js';

const FILES = { 'a.txt': 'é &=1\r\nb\n', part: '0123', headers: 'X-One: 1\r\nX-Two: 2\n' };

describe('as the real curl', () => {
  test.each(
    String.raw`curl $U $U/digits?q=1
    curl -s $U/bytes | md5sum; curl -so out $U/bytes
    curl "$(echo $U | cut -d/ -f3)/digits"
    curl -O $U/digits?x=1 -o second $U/bytes $U/last
    curl --create-dirs --output-dir d/e -O $U/digits; curl -o no/such $U
    curl -O $U/
    curl -OJ $U/named; curl -OJ $U/named
    curl "$U/{a,b}/[08-10:2]" -o '#1-#2'; curl -g "$U/x?a[0]=1"; curl "$U/[z-1]"
    curl $U/status/404; echo $?; curl -f $U/status/500 -o out; echo $?; curl --fail-with-body $U/status/403
    curl -I $U | sort | grep -v -i '^connection\|^keep'
    curl -i $U/status/404 | sed -n '1p;$p'
    curl -LD - $U/go/301 -o /dev/null | grep '^HTTP\|^Location'
    curl $U/go/302 -w '%{http_code} %{redirect_url}\n'
    curl -L $U/go/302?/go/301 -w '%{num_redirects} %{url_effective} %{size_download} %{content_type} %header{content-length} 100%%'
    curl -L -d a=1 $U/go/302; curl -L -d a=1 $U/go/307
    curl -L --max-redirs 2 $U/loop
    curl -d a=1 -d @a.txt --data-raw @b --data-binary @a.txt $U
    curl --data-urlencode 'n=a b&é*' --data-urlencode f@a.txt --data-urlencode =x=y $U; curl -d '' $U
    curl -G -d a=1 --data-urlencode 'q=x y' $U/?z; curl --url-query b=2 $U
    echo '{"a":1}' | curl --json @- -X PATCH $U
    curl -X DELETE -H 'X-A: 1' -H 'X-Empty;' -H @headers -H 'Content-Type: text/x' -d 1 $U
    curl -H Content-Type: -d 1 $U
    curl -F a=1 -F f=@a.txt -F 'g=@part;type=x/y;filename=n"o' -F 'h=<part' -F i=@part --form-string 'j=@k' $U
    curl -T a.txt $U/dir/; echo piped | curl -T - $U/name; curl -T missing $U
    curl -u 'me:pä:ss' $U; curl "$(echo $U | sed 's,//,//a%40b:c@,')"; curl --oauth2-bearer t $U
    curl -b a=1 -b 'b=2; c=3' -e http://from.test/ -r 4- $U/digits
    curl -C - -o part $U/digits; curl -C - -o part $U/digits
    curl -C - -o part $U/whole
    curl --compressed $U/zipped; curl $U/zipped
    curl -f --retry 1 --retry-delay 1 $U/flaky
    curl -s $U/drop -w '%{http_code} %{exitcode}'
    curl $U/cut >/dev/null
    curl -m 1 $U/slow >/dev/null
    curl file://$PWD/a.txt; curl file://$PWD/missing
    curl nonsense://$(echo $U | cut -d/ -f3); echo $?; curl --proto =https $U; echo $?; curl --no-such; echo $?; curl`.split(
      /\n\s*/,
    ),
  )('%s', (script) => expectAsReal(script, FILES));
});

describe.each(['curl -sLo', 'wget -t1 -qO'])('%s', (command) => {
  test('streams, and hangs up when the reader does', async () => {
    const site = await startSite();
    const sandbox = await sandboxFor(site);
    const started = gate();
    const result = sandbox.commands.run(`${command} - $U/slow | head -n2`, { onStdout: started.open });
    await started.opened;
    await expect.poll(() => site.held).toHaveLength(1);
    const [response] = site.held;
    const feeding = setInterval(() => response.write('more\n'), 5);
    await once(response, 'close');
    clearInterval(feeding);
    expect((await result).stdout).toBe('start\nmore\n');
  });

  test('an abort leaves the old file, no other, and no connection', async () => {
    const site = await startSite();
    const sandbox = await sandboxFor(site, { files: { kept: 'old' } });
    const controller = new AbortController();
    const result = sandbox.commands.run(`${command} kept $U/slow`, { signal: controller.signal });
    await expect
      .poll(async () => (await sandbox.fs.readdir('.')).length + site.held.length, { timeout: 20_000 })
      .toBe(3);
    controller.abort();
    await once(site.held[0], 'close');
    expect((await result).exitCode).toBe(130);
    expect((await sandbox.commands.run('ls -A; cat kept')).stdout).toBe('kept\nold');
  });

  test('so does a lost connection or a full disk', async () => {
    const sandbox = await sandboxFor(await startSite(), { limits: { fileSystemBytes: 10_000 } });
    const fill = 'head -c 20000 /dev/zero >/tmp/full 2>/dev/null; while printf x >>/tmp/full; do :; done 2>/dev/null';
    const { stdout } = await sandbox.commands.run(
      `${command} a $U/cut; echo $?; ${fill}; ${command} b $U; echo $?; ls -A`,
    );
    expect(stdout).toBe(command.startsWith('curl') ? '18\n23\n' : '4\n3\n');
  });

  test('a URL or a redirect outside the policy is not requested, and the option is named', async () => {
    const [site, other] = [await startSite(), await startSite()];
    const sandbox = await sandboxFor(site);
    for (const url of [other.origin, `$U/go/302?${other.origin}/x`]) {
      const { stderr, exitCode } = await sandbox.commands.run(`${command} - "${url}"`);
      expect([stderr, exitCode]).toEqual([expect.stringContaining('network.allow'), command[0] === 'c' ? 7 : 4]);
    }
    expect(other.requests).toEqual([]);
  });

  test('a read-only file is not replaced, and a symlink is written through', async () => {
    const sandbox = await sandboxFor(await startSite(), { files: { locked: 'old\n', real: '' } });
    const script = `chmod a-w locked; ln -s real link; ${command} locked $U || ${command} link $U; cat locked real`;
    expect((await sandbox.commands.run(script)).stdout).toBe('old\n0123456789\n');
  });
});

test.each([
  ['ENOTFOUND', 6],
  ['ECONNREFUSED', 7],
  ['DEPTH_ZERO_SELF_SIGNED_CERT', 60],
])('%s exits with %i', async (code, exitCode) => {
  const site = await startSite();
  const fetch = () =>
    Promise.reject(new TypeError('fetch failed', { cause: Object.assign(new Error(code), { code }) }));
  const sandbox = await sandboxFor(site, { network: { allow: [site.origin], fetch } });
  expect(await sandbox.commands.run('curl $U')).toMatchObject({ exitCode, stderr: expect.stringContaining(code) });
});

test.each([
  [String.raw`-H $'X-A: 1\r\nX-B: 2'`, 'invalid header'],
  ['-X GET -d 1', 'cannot have a body'],
  ['-b jar.txt', 'cookie files are not supported'],
  ["-w '%{time_connect}'", 'unsupported --write-out variable'],
])('%s is an error, and nothing is sent', async (flags, message) => {
  const site = await startSite();
  const result = await (await sandboxFor(site)).commands.run(`curl ${flags} $U`);
  expect(result).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(message) });
  expect(site.requests).toEqual([]);
});

test('a terminal gets progress, and no binary', async () => {
  const { origin } = await startSite();
  const { run } = await openPrompt({ network: { allow: [origin] }, env: { U: origin } });
  expect(await run('curl -O $U/digits')).toMatch(/^digits 100% \[={20}\] 11 /);
  expect(await run('curl $U/bytes')).toContain('(23) binary output');
});
