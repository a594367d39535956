import { expect, test } from 'vitest';
import { run } from '../../support/sandbox.js';
import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(String.raw`
  du -sk a b.txt
  du -b d/f.txt
  du --apparent-size -h b.txt
  du -0s d
  du -s d/
  du --max-depth=0 d d
  du --time b.txt
  du -c e empty
  env DU_BLOCK_SIZE=1 du a
  env BLOCKSIZE=512 du a
  du -X - -a d <*.log\n
  du --time --time-style=+%Y -s d
  du --time --time-style=iso a
  du --time --time-style=full-iso a
`);

likeTheRealTools(
  `
  du d
  du -a d
  du -sh .
  du -cb a b.txt
  du -d1 .
  du -S d
  du --exclude='*.log' -a d
  du missing
  du -sm d
  du --inodes d
  ln b.txt d/h ; du -s b.txt d
  ln b.txt d/h ; du -sl b.txt d
  ln b.txt d/h ; du -L ld
  du -BK -t 13K .
`,
  { anyOrder: true },
);

test.each([["touch a b; printf 'a\\0b\\0' >l; du --files0-from=l; find -files0-from l", /^0\ta\n0\tb\na\nb\n$/]])(
  '%s',
  async (script, expected) => {
    expect((await run(script)).stdout).toMatch(expected);
  },
);
