import { expect, test } from 'vitest';
import { Tty } from '../../../src/kernel/io/tty.js';
import { createMachine } from '../../support/machine.js';
import { run } from '../../support/sandbox.js';
import { likeTheRealTools } from '../../support/twin-trees.js';

likeTheRealTools(`
  env -i A=1 B==2
  env -i -0 A=1
  env -i A=1 /usr/bin/env -u A
  env nosuch
  env ./a
  env -C d cat f.txt
  env -u a=b
  env '-S-i A="x y" printenv A'
  env - __proto__=1 /usr/bin/printenv __proto__ constructor
  printenv TZ NOSUCH
  sleep 0 .01s
  sleep x
  sleep
  which nosuch
  which ./a
  which cat
  timeout 5 cat a
  timeout 0.05 sleep 5
  timeout --preserve-status 0.05 sleep 5
  timeout 1 nosuch
  timeout x ls
  timeout -vs INT .05 sleep 5
  flock lock cat a
  flock lock cat a ; flock lock flock -n -E 7 lock ls
  flock lock cat a ; flock -s lock flock -s lock cat a
  flock lock cat a ; flock lock flock -w .05 lock ls
  flock d ls e
  flock no/lock ls
  flock lock nosuch
  flock 9
  kill -l 9
  env -u
  env -i
  env A=1 -i
  timeout -s X 1 ls
  sleep -1
  sleep 1x
  nohup cat a
  nohup nosuch
  nohup
  nohup bash -c 'kill -HUP $$; echo alive'
  env --ignore-signal=USR1 bash -c 'kill -USR1 $$; echo alive'
  nice -n 99 nice
  nice -40 nice -n -1 nice
  nice -n x ls
  nice -n 1
  nice nosuch
  stdbuf -oL cat a
  stdbuf cat
  stdbuf -ox cat
`);

test.each([
  ["env -S 'echo $x'; echo $?", /^125\n$/],
  [
    'sleep 9 & until pidof -q sleep; do :; done; [ $(pidof sleep) = $! ] && killall -w sleep; pidof sleep; echo $?',
    /^1\n$/,
  ],
  ['nice ps axfo ni=,comm=', /^ {2}0 bash\n 10 {2}\\_ ps\n$/],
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

likeTheRealTools(`
  test ( ! = ! )
  test ( -n = -n ) -a ( ! x )
`);
