import { expect, test } from 'vitest';
import { createMachine } from '../../support/machine.js';
import { expectAsGnu, seededRandom } from '../text/gnu-comparison.js';

test.each([
  '1+2*3; 7/2; -7%3; 2^3^2; -2^2; 2^-2; .5*.5; 1.50+1; 0.000; -.5; 5 - -1',
  'scale=5; 1/3; 2^-2; 1.5^3; 7.5%2; sqrt(2); sqrt(1); sqrt(0.0001); length(0.001); length(120.50); scale(1.250)',
  '2^300; print "abc", 10^70, "\\n"; scale=80; 1/7',
  'obase=16; 255; -10.5; obase=2; .1; 0; obase=1000; 123456789.25; obase=17; 16; 300',
  'ibase=16; FF; A.8; ibase=A; 10; ibase=2; 1010; 19; Z',
  'x=5; x++; x; --x; x+=2; x; (x=3); x^=2; x; last; .+1; a[2]=4; a[2]++; a[2]*=2; a[2]; a[1]',
  '1<2; 2==2.0; !0; !1<2; 1&&0; 0||3; 2&&3; a=3<5; a',
  'define f(n) {\n auto r\n if (n<2) return 1\n r = n*f(n-1)\n return (r)\n}\nf(30); r',
  'define void p(x) { print x, "\\t\\q\\n" }\np(1)\ndefine g() { return; }\ng()',
  'define s(a[], *b[]) { a[0]=1; b[0]=2; return y; }\ndefine t(y) { return s(u[], v[]) + u[0] }\nt(9); u[0]; v[0]',
  'for (i=0; i<9; i++) { if (i==1) continue; if (i==4) break else i }\nwhile (i)\n i--\n"done\n"',
  '/* a\ncomment */ 1 + \\\n2 # more\n12\\\n34',
  '1; if (0) halt; 2; halt; 3',
  '1\nif (0) quit\n2',
  '1/0; 2\n3\nf(1)\nsqrt(-1)\n4',
  '1 +* 2\n5\n$\n6',
])('%s', (program) => expectAsGnu(['bc'], { stdin: `${program}\n`, sameMessages: false }));

test.each([
  '4*a(1); e(1); l(2); s(1); c(1); e(-3.5); l(.001); a(-7); j(1,2.5); j(-3,10); e(0); c(0); l(1); l(0); e(100)',
  'scale=60; a(1); s(100); l(123456789); e(.5); scale=0; e(2); scale=3; l(10); ibase=16; e(A)',
])('-l: %s', (program) => expectAsGnu(['bc', '-l'], { stdin: `${program}\n` }));

test('random arithmetic agrees with GNU bc', async () => {
  const random = seededRandom(2);
  const number = () => `${['', '-'][random(2)]}${1 + random(9999)}${['', `.${random(999)}`, '.05'][random(3)]}`;
  const line = () =>
    `scale=${random(9)}; ${number()} ${'+-*/%'[random(5)]} ${number()}; ${number()}^${random(9) - 3}\n`;
  await expectAsGnu(['bc'], { stdin: Array.from({ length: 400 }, line).join('') });
});

test('read() takes a number from the input', () =>
  expectAsGnu(['bc', 'twice'], { files: { twice: 'x = read(); x * 2\nquit\n' }, stdin: '21\n' }));

test.each(['while (1) {}', 'scale=20000; a(1)'])('an abort stops %s', async (program) => {
  expect((await createMachine().exec(['bc', '-l'], { stdin: `${program}\n`, timeout: 50 })).exitCode).toBe(124);
});

test('runaway programs end with a message', async () => {
  const { exec } = createMachine({ limits: { callDepth: 50 } });
  expect((await exec(['bc'], { stdin: 'define f(x) { return f(x) }\nf(1)\n' })).stderr).toContain('limits.callDepth');
  expect((await exec(['bc'], { stdin: '9^9^9\nx=2; while (1) x*=x\n' })).stderr).toMatch(/(at most \d+ digits[^]*){2}/);
});
