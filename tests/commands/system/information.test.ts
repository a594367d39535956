import { expect, test } from 'vitest';
import { run } from '../../support/sandbox.js';
import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  tty
  uname
  id -u
  id -g
  id root
  id nosuch
  groups root
  getconf INT_MAX
  getconf NAME_MAX .
  getconf PATH_MAX /
  getconf NOSUCH
  getent group 0 nosuch
  env OMP_NUM_THREADS=3 nproc
  env -i LC_ALL=C locale
  env -i LANG=C.UTF-8 LC_TIME=C locale
  locale charmap
  env LC_ALL=C locale -k charmap
`);

test.each([
  ['arch; su -c logname', /^x86_64\nuser\n$/],
  ['df --total --output=source --output=size -BMB', /^Filesystem +1MB-blocks\nmemfs +1074MB\ntotal +1074MB\n$/],
  ['free -w --mega -c 2 -s 0', /^( +total.* buffers +cache +available\nMem: +1073 .*\nSwap.*\n\n?){2}$/],
])('%s', async (script, expected) => {
  expect((await run(script)).stdout).toMatch(expected);
});
