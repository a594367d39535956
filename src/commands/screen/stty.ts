import { COOKED, Tty, type TtyMode } from '../../kernel/io/tty.js';
import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import { fileOf } from '../inputs.js';
import { orFail } from '../tool-context.js';

const FLAGS = { isig: 'signals', icanon: 'canonical', echo: 'echo' } as const;
const SETTINGS = new Map<string, Partial<TtyMode>>([
  ...Object.entries(FLAGS).flatMap(([name, key]): [string, Partial<TtyMode>][] => [
    [name, { [key]: true }],
    [`-${name}`, { [key]: false }],
  ]),
  ['sane', COOKED],
  ['raw', { canonical: false, signals: false }],
  ['-cooked', { canonical: false, signals: false }],
  ['cooked', { canonical: true, signals: true }],
  ['-raw', { canonical: true, signals: true }],
  ['cbreak', { canonical: false }],
  ['-cbreak', { canonical: true }],
]);
// These cannot be changed, so asking for them is no error.
const CHARACTERS = ['intr ^C', 'quit ^\\', 'erase ^?', 'kill ^U', 'eof ^D', 'susp ^Z', 'werase ^W', 'min 1', 'time 0'];
const FIXED = ['cs8', 'icrnl', '-ixon', '-ixoff', 'iutf8', 'opost', 'onlcr', 'echoe', 'echok', 'echoctl', '-tostop'];
const SPEED = 38400;
const SAVED = /^1:([01]):([01]):([01])$/;

const flagsOf = (mode: TtyMode): string[] =>
  Object.entries(FLAGS).map(([name, key]) => (mode[key] ? name : `-${name}`));

function describeAll({ rows, columns, mode }: Tty): string {
  const characters = CHARACTERS.map((setting) => `${setting.replace(' ', ' = ')};`).join(' ');
  const size = `speed ${SPEED} baud; rows ${rows}; columns ${columns}; line = 0;`;
  return [size, characters, FIXED.join(' '), flagsOf(mode).join(' ')].join('\n');
}

/** Changes nothing unless every word is understood. Gives what there is to print. */
function apply(tty: Tty, words: string[]): string[] {
  let { mode, rows, columns } = tty;
  const lines: string[] = [];
  for (let word; (word = words.shift()) !== undefined; ) {
    const saved = SAVED.exec(word)?.map((digit) => digit === '1');
    if (saved) mode = { signals: saved[1], canonical: saved[2], echo: saved[3] };
    else if (SETTINGS.has(word)) mode = { ...mode, ...SETTINGS.get(word) };
    else if (word === 'size') lines.push(`${rows} ${columns}`);
    else if (word === 'speed') lines.push(String(SPEED));
    else if (/^(rows|cols|columns)$/.test(word)) {
      const value = words.shift() ?? '';
      if (!/^[1-9]\d{0,3}$/.test(value)) throw new UsageError(`invalid integer argument: ‘${value}’`);
      if (word === 'rows') rows = Number(value);
      else columns = Number(value);
    } else if (CHARACTERS.includes(`${word} ${words[0]}`)) words.shift();
    else if (!FIXED.includes(word)) throw new UsageError(`invalid or unsupported argument ‘${word}’`);
  }
  tty.mode = mode;
  tty.resize(columns, rows);
  return lines;
}

export default defineCommand({
  name: 'stty',
  summary: "print or change the terminal's settings",
  usage: ['[-F DEVICE] [SETTING]...', '[-F DEVICE] -a|-g'],
  description: `The settings are echo, icanon, isig, raw, cooked and cbreak, each also with a - before it; sane; rows N and
cols N; and what -g printed. size and speed print those. The others that -a lists cannot be changed.`,
  options: {
    all: { short: 'a', help: 'print every setting' },
    save: { short: 'g', help: 'print the settings as one word, which restores them' },
    file: { short: 'F', value: 'DEVICE', help: 'use DEVICE rather than stdin' },
  },
  isOperand: (arg) => /^-[a-z]{2}/.test(arg),
  run(ctx, { options: { all, save, file }, operands }) {
    const tty = fileOf(file === undefined ? ctx.stdin : orFail(file, () => ctx.openInput(file)));
    if (!(tty instanceof Tty)) throw new CommandError(`${file ?? "'standard input'"}: Inappropriate ioctl for device`);
    if ((all || save) && operands.length > 0)
      throw new UsageError('when specifying an output style, modes may not be set');
    if (operands.length > 0) return ctx.stdout.writeAll(apply(tty, [...operands]), '\n');
    const changed = flagsOf(tty.mode).filter((flag) => flag[0] === '-');
    const brief = [`speed ${SPEED} baud; line = 0;`, changed.join(' ')].filter(Boolean).join('\n');
    const saved = [1, ...Object.values(FLAGS).map((key) => Number(tty.mode[key]))].join(':');
    return ctx.stdout.send(`${all ? describeAll(tty) : save ? saved : brief}\n`);
  },
});
