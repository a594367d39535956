import { describe, expect, test } from 'vitest';
import { expectAsReal, sandboxFor, startSite } from './site.js';

describe('as the real wget', () => {
  test.each(
    String.raw`wget $U $U/a%20b?q=1 $U/bytes $U/bytes $U/x%2Fy; stat -c %y index.html
    wget -qO- $U $U/digits; wget -O both $U $U/bytes
    wget -P d/e $U/go/302
    wget -nc $U/part; wget -nc $U/new
    wget -c $U/digits -O part; wget -c $U/digits -O part
    wget -c $U/part
    wget -N $U/part; touch -d 2001-01-01 part; wget -N $U/part
    wget --content-disposition $U/named
    wget $U/status/404 $U/ok; echo $?; wget --content-on-error $U/status/500
    wget --spider $U; echo $?; wget --spider -t1 $U/status/404
    printf '%s\r\n' $U/a '' $U/b | wget -nv -i -
    wget -qO- --post-data 'a=1&b' --header 'X-A: 1' --referer http://from.test/ $U
    wget -qO- --method put --body-file part --header 'Content-Type: text/x' $U
    wget -qO- --auth-no-challenge --user me --password secret $U
    wget -qS -O /dev/null $U 2>&1 | grep 'HTTP\|Content-Length'
    wget -nv $U/a $U/status/404 2>&1 | sed -n '1,3s/^[0-9: -]*//p'
    wget --max-redirect 1 $U/loop
    wget -t2 --waitretry 0 $U/drop
    wget -t1 -T 0.2 $U/silent
    wget; echo $?; wget --no-such`.split(/\n\s*/),
  )('%s', (script) => expectAsReal(script, { part: '0123' }));
});

test('it tells what it does', async () => {
  const site = await startSite();
  const { stderr } = await (await sandboxFor(site)).commands.run('wget $U/go/301');
  expect(stderr.replaceAll(site.origin, 'U').replace(/\d{4}-[\d: -]{14}/g, 'NOW')).toBe(`--NOW--  U/go/301
HTTP request sent, awaiting response... 301 Moved Permanently
Location: U/digits [following]
HTTP request sent, awaiting response... 200 OK
Length: 11 [text/plain]
Saving to: ‘301’

NOW - ‘301’ saved [11/11]

`);
});
