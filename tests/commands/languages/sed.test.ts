import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseScript } from '../../../src/commands/languages/sed/parser.js';
import { CommandError } from '../../../src/commands/failure.js';
import { createMachine } from '../../support/machine.js';
import { SAMPLES, testAsGnu } from '../text/gnu-comparison.js';

testAsGnu(
  {
    ...SAMPLES,
    paths: '/usr/bin/a.b\nkey = some value\nbaaac\n\n\nx|y&z\n',
    script: '#n\n/two/,$ {\n  i\\\n  first\\\nsecond\n  p # comment\n}\n',
    broken: 'p\ns/a/b\n',
  },
  String.raw`sed -n 2p open
  sed p open open
  sed -n $= open dozen
  sed -s -n '1F;$=' open dozen
  sed -s x open dozen
  sed -n '2,4p;6,+1p;9,~4p;3,1p' dozen
  sed -n '0~5p;2~0p;0,/line/p;1,/line/p' dozen
  sed -n '/2/,/1/{=;p};/LINE 7/Ip' dozen
  sed -n 'n;n;2,4p' dozen
  sed '2,4!d' dozen
  sed 2,4cgone dozen
  sed '2,4!cgone' dozen
  sed '$!N;2,3cgone' dozen
  sed 'a  text' open
  sed -e 'a\' -e '  text\tmore' -e 'i\  kept' open
  sed '$a\' open
  sed '1{a x}' open
  sed -f script open
  sed -f broken open
  sed '1!G;h;$!d' open
  sed -n 'H;$!d;x;s/\n/,/gp' dozen
  sed ':a;N;$!ba;s/\n/ /g' dozen
  sed '$!N;P;D' open
  sed N open
  sed 'n;d' open
  sed -E ':x;s/^([0-9]+)([0-9]{2})/\1,\2/;tx' large
  sed 's/1/x/;T;s/$/!/' dozen
  sed 's/a*/x/g' paths
  sed 's/a*/x/2' paths
  sed 's/[a-z]/<&>/3g' paths
  sed 's/[/]/\n/;s|x\|y|\||;s&z&\&&' paths
  sed -E 's/(\w+) = (\w+)/\U\1\E \u\2 \L\uABC/' paths
  sed 's/\b./\u&/g' wide
  sed 's/./x/3;y/ö語/o\n/' wide
  sed 's/\xc3\xa9/\x26/;s/\t/\o101\d066\cA/' wide
  sed 'N;s/^/>/Mg;s/$/</mg' open
  sed -n '/o/{s//0/gp}' open
  sed -n '\,usr,p' paths
  sed -n 'l;l 8' wide
  sed -n l binary
  sed -z 's/\n/,/;=' nuls
  sed -z 'N;G' nuls
  sed 3q open
  sed '2{p;Q5}' dozen
  sed '1r open' dozen
  sed '0r open' dozen
  sed 'R open' dozen
  sed -n -e '/e/w out' -e 's/w/W/w other' open
  sed '1z;2x' open
  sed -i 's/e/E/;1d' open dozen
  sed -i.bak 2q open dozen
  sed -n -i 'old_*' open
  sed --in-place=old_* $d open
  sed -i p missing open
  sed -i p folder
  sed p missing open
  sed -u 2q <dozen
  sed --sandbox 'w x' open
  sed k open
  sed -e p -e 's/a/b/x' open
  sed 's/a/\1/' open
  sed 's/\(a/b/' open
  sed -E 's/a)/b/' open
  sed '{p' open
  sed 'p}' open
  sed pp open
  sed 0p open
  sed 1,p open
  sed 1 open
  sed a open
  sed 'b nowhere' open
  sed y/ab/c/ open
  ~ sed //p open
  ~ sed`,
);

test('an endless script can be interrupted, and -i then leaves only the original', async () => {
  const { vfs, exec } = createMachine({ files: { 'd/f': 'a\nb\n' } });
  const { exitCode } = await exec(['sed', '-i.bak', 's/a/x/;2{:l;bl}', 'd/f'], { timeout: 300 });
  expect(exitCode).toBe(124);
  expect(vfs.readdir('d')).toEqual([{ name: 'f', type: 'file' }]);
  expect(vfs.readFileString('d/f')).toBe('a\nb\n');
});

test.each([':a;s/.*/&&/;ba', ':a;H;G;ba'])('%s meets the limit on strings', async (script) => {
  const { exec } = createMachine({ limits: { stringLength: 10_000 } });
  expect((await exec(['sed', script], { stdin: 'x\n' })).stderr).toMatch(/limits.stringLength/);
});

test('any script parses or is refused with a message', () => {
  const unit = fc.constantFrom(...'sy/\\[]{}();,!~+$0129aicbt:wlqpgIM&.*# \n😀');
  const property = fc.property(fc.string({ unit, maxLength: 16 }), fc.boolean(), (text, extended) => {
    try {
      parseScript([{ text }], { extended, sandbox: false });
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 10_000 });
});

testAsGnu(
  { ...SAMPLES, pairs: 'a x 3\nb y 10\nc y 2\n' },
  String.raw`sed '0,/two/r pairs' open
  sed s/^$/X/M wide`,
);

testAsGnu({ greek: 'μ\n' }, String.raw`sed s/\xce// greek`);
