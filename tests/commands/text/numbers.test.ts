import { expect, test } from 'vitest';
import { run } from '../../support/sandbox.js';
import { testAsGnu } from './gnu-comparison.js';

testAsGnu(
  {
    sizes: 'size name\n  12000  5000 x\n3000 y',
    run: Array.from({ length: 300 }, (_, index) => 1e12 + index).join('\n'),
    graph: 'a b\nb c\nd c\na e\nz z\nb f\n',
    loops: 'a b b c c a c d x y y x',
    odd: 'a b c',
  },
  `factor 0 1 2 +12 007 1018081 3215031751 18446744073709551615 10000000000000000000000000000000007
  factor <run
  factor x 4 1.5
  tsort graph
  tsort <loops
  tsort odd
  numfmt --to=si 0 999 1000 1001 9999 999999 5.5 123456789012
  numfmt --to=iec-i --suffix=B 500 1025B 1048575
  numfmt --from=auto 1K 1.1Ki 2G
  numfmt --round=down --to=si -- 1450 -1450
  numfmt --round=nearest --to=si -- 1450 -1449
  numfmt --format=[%-8.2f] 1.005
  numfmt --format=%08f -- -12
  numfmt --from-unit=Ki --to-unit=10 --padding=7 3 1.25
  numfmt --header --field=1-2 --to=si --invalid=fail <sizes
  numfmt -d, --field=2- --to=iec 2048,2048,4096
  numfmt 1 1K 2
  numfmt --from=iec-i 1
  numfmt --format=%d 1`,
);

test('a hard factoring can be stopped', async () => {
  expect((await run(`timeout .05 factor ${(2n ** 89n - 1n) * (2n ** 107n - 1n)}`)).exitCode).toBe(124);
});
