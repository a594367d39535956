import { expect, test } from 'vitest';
import { Tty } from '../../../src/kernel/io/tty.js';
import { createMachine } from '../../support/machine.js';
import { run } from '../../support/sandbox.js';
import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  getopt -o ab:c:: -l all,bee:,cee::,beta -n p -- -a x -bfoo -c -cq --al --bee it's --cee --cee=1 --be -z --no --all=1 -- -y ; getopt ab: -a x -b y ; getopt -T
  getopt -o +a -- -a x -a ; getopt -o -a -- x -a y ; getopt -a -o v -l verbose,out: -- -verbose -v -out x -o=3 -zz ; getopt -q -o a: -- -a ; getopt -uo a: -- -a 'x y' ; getopt
  nohup cat a ; nohup nosuch ; nohup ; nohup bash -c 'kill -HUP $$; echo alive' ; env --ignore-signal=USR1 bash -c 'kill -USR1 $$; echo alive'
  nice -n 99 nice ; nice -40 nice -n -1 nice ; nice -n x ls ; nice -n 1 ; nice nosuch ; stdbuf -oL cat a ; stdbuf cat ; stdbuf -ox cat
  getconf INT_MAX ; getconf NAME_MAX . ; getconf PATH_MAX / ; getconf NOSUCH ; getent group 0 nosuch ; env OMP_NUM_THREADS=3 nproc
  env -i LC_ALL=C locale ; env -i LANG=C.UTF-8 LC_TIME=C locale ; locale charmap ; env LC_ALL=C locale -k charmap
`);

test.each([
  // The names are the examples of RFC 9562.
  ['uuidgen -m -n @dns -N www.example.com', /^5df41881-3aed-3515-88a7-2f4a814cf09e\n$/],
  ['uuidgen -s -n @dns -N www.example.com', /^2ed6657d-e927-568b-95e1-2665a8aea6a2\n$/],
  ['{ uuidgen; uuidgen; } | uniq', /^([\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}\n){2}$/],
  ["env -S 'echo $x'; echo $?", /^125\n$/],
  ['arch; su -c logname', /^wasm32\nuser\n$/],
  [
    'sleep 9 & until pidof -q sleep; do :; done; [ $(pidof sleep) = $! ] && killall -w sleep; pidof sleep; echo $?',
    /^1\n$/,
  ],
  ['nice ps axfo ni=,comm=', /^ {2}0 bash\n 10 {2}\\_ nice\n 10 {6}\\_ ps\n$/],
  ['df --total --output=source --output=size -BMB', /^Filesystem +1MB-blocks\nmemfs +1074MB\ntotal +1074MB\n$/],
  ['free -w --mega -c 2 -s 0', /^( +total.* buffers +cache +available\nMem: +1073 .*\nSwap.*\n\n?){2}$/],
  ["touch a b; printf 'a\\0b\\0' >l; du --files0-from=l; find -files0-from l", /^0\ta\n0\tb\na\nb\n$/],
])('%s', async (script, expected) => {
  expect((await run(script)).stdout).toMatch(expected);
});

test('nohup sends what would go to a terminal to nohup.out', async () => {
  const { vfs, exec } = createMachine();
  let screen = '';
  const tty = new Tty((text, done) => ((screen += text), done()));
  await exec(['nohup', 'bash', '-c', 'cat; echo out; echo err >&2'], {
    prepare: (child) => [0, 1, 2].forEach((fd) => child.fds.set(fd, tty.retain())),
  });
  expect(screen).toContain("ignoring input and appending output to 'nohup.out'");
  expect(vfs.readFileString('nohup.out')).toBe('out\nerr\n');
});
