// Runs every command and builtin on endless input, on one huge line and on a huge list of arguments, and prints a line
// of JSON as each case starts and ends. The benchmark and a test both start it under a capped heap, with a job on stdin.
import { readFileSync, writeSync } from 'node:fs';
import { Sandbox } from 'defersh';

const { seed, rounds, lineBytes, words, timeout, only } = JSON.parse(readFileSync(0, 'utf8'));

/** What a command needs in order to get to work on its input. Any other is given no operands. */
const USES = {
  awk: [`'{ $1 = $1 } 1'`, `'{ n += split($0, a); gsub(/a/, "b"); print toupper($0) }'`, `'{ a[NR] = $0 }'`],
  basenc: ['--base16'],
  cmp: ['- line'],
  colrm: ['2 5'],
  column: ['-t', ''],
  comm: ['- line'],
  csplit: ['- 1'],
  cut: ['-c 2-', `-d ' ' -f 2-`],
  diff: ['- line'],
  egrep: [`'(a|b)+z'`],
  fgrep: ['word'],
  gawk: ['1'],
  grep: ['-o a', `-i 'w.*[x-z]$'`],
  iconv: ['-f utf-8 -t utf-16'],
  join: ['- line'],
  jq: [`-R 'split(" ") | length'`, '-R ascii_downcase', '-Rs length'],
  read: ['', '-a list'],
  sdiff: ['- line'],
  sed: ['s/a/b/g', 'y/a/b/', 'H'],
  sort: ['', '-f - line', '-V - line'],
  tr: ['a-z A-Z'],
  uniq: ['-i'],
  zgrep: ['word'],
};

/** What the shell itself does with much data. */
const SCRIPTS = [
  'x=$(<line); y=${x//word*ERROR/}; y=${x//w?rd/x}; y=${x%[0-9]*Z}; y=${x^^}',
  'x=$(<line); case $x in *[0-9]Z*) ;; esac; [[ $x == +([!Z])Z ]]; [[ $x =~ (a|b)+Z ]]',
  'x=$(<line); set -- $x; : "${@/a/b}"',
  'a=("$@"); b=("${a[@]#w}")',
  'while :; do : {1..1900000}; done',
  'while shift; do :; done',
  'printf "%s\\n" "$@" > list; grep -vxFf list list; grep -cwf list list',
];

let state = seed;
const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
const report = (record) => writeSync(1, `${JSON.stringify(record)}\n`);

const PHRASE = 'a Word of 12 word, ';
const line = new TextEncoder().encode(`${PHRASE.repeat(lineBytes / PHRASE.length)}\n`);
const list = Array.from({ length: words }, (_, index) => `w${index}`).join(' ');

const network = { allow: [], fetch: () => Promise.reject(new Error('offline')) };

async function prepared() {
  const sandbox = await Sandbox.create({ files: { line }, network });
  await sandbox.commands.run('shopt -s extglob; set -- $(cat)', { stdin: list });
  return sandbox;
}

/** The thread's own time where the system says, since a busy machine would add its waits to the clock's. */
function busyMs() {
  try {
    return Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[0]) / 1e6;
  } catch {
    return performance.now();
  }
}

async function strain(sandbox, name, load, script) {
  report({ started: script });
  let pause = 0;
  let last = busyMs();
  const lap = () => (pause = Math.max(pause, -last + (last = busyMs())));
  const timer = setInterval(lap, 1);
  let stderr = '';
  const { exitCode } = await sandbox.commands.run(`mkdir w; (cd w; ln ../line .; ${script}) > /dev/null`, {
    timeout: Math.ceil(timeout * (0.25 + 0.75 * random())),
    onStderr: (text) => (stderr = (stderr + text.slice(-300)).slice(-300)),
  });
  lap();
  clearInterval(timer);
  const after = await sandbox.commands.run('rm -rf w; echo $# $(wc -c < line)');
  report({ name, load, script, exitCode, stderr, pause, intact: after.stdout === `${words} ${line.length}\n` });
}

const sandbox = await prepared();
await sandbox.registry.preload?.();
const builtins = (await sandbox.commands.run('compgen -b')).stdout.trim().split('\n');
const programs = [
  ...builtins.map((name) => [name, `builtin ${name}`]),
  ...sandbox.registry.list().map((name) => [name, `/bin/${name}`]),
];

/** One of the command's own switches. */
async function anySwitch(name) {
  const hints = (await sandbox.registry.optionHints(name)).filter((hint) => !hint.takesValue);
  return hints[Math.floor(random() * hints.length)]?.name ?? '';
}

for (let round = 0; round < rounds; round++) {
  for (const [name, program] of programs) {
    if (only && !only.includes(name)) continue;
    await sandbox.registry.resolve(name);
    const flag = round > 0 && program[0] === '/' ? await anySwitch(name) : '';
    for (const use of USES[name] ?? ['']) {
      const command = [program, flag, use].filter(Boolean).join(' ');
      await strain(sandbox, name, 'endless', `yes '${PHRASE}' | ${command}`);
      await strain(sandbox, name, 'line', `${command} < line`);
      await strain(sandbox, name, 'arguments', `${command} "$@" < /dev/null`);
    }
  }
  if (!only || only.includes('shell')) for (const script of SCRIPTS) await strain(sandbox, 'shell', 'script', script);
}
await sandbox.destroy();
