import { defineCommand } from '../define.js';
import { CommandError, UsageError } from '../failure.js';
import type { ToolContext } from '../tool-context.js';

const [ABSENT, USAGE, UNKNOWN_TERMINAL, UNKNOWN_CAPABILITY] = [1, 2, 3, 4];

const color = (base: number, index: number): string =>
  `\x1b[${index < 8 ? base + index : index < 16 ? base + 52 + index : `${base + 8};5;${index}`}m`;

const STRINGS: Record<string, string | ((first: number, second: number) => string)> = {
  bel: '\x07',
  blink: '\x1b[5m',
  bold: '\x1b[1m',
  civis: '\x1b[?25l',
  clear: '\x1b[H\x1b[2J\x1b[3J',
  cnorm: '\x1b[?12l\x1b[?25h',
  cr: '\r',
  csr: (top, bottom) => `\x1b[${top + 1};${bottom + 1}r`,
  cub: (count) => `\x1b[${count}D`,
  cub1: '\b',
  cud: (count) => `\x1b[${count}B`,
  cud1: '\n',
  cuf: (count) => `\x1b[${count}C`,
  cuf1: '\x1b[C',
  cup: (row, column) => `\x1b[${row + 1};${column + 1}H`,
  cuu: (count) => `\x1b[${count}A`,
  cuu1: '\x1b[A',
  cvvis: '\x1b[?12;25h',
  dch: (count) => `\x1b[${count}P`,
  dch1: '\x1b[P',
  dim: '\x1b[2m',
  dl: (count) => `\x1b[${count}M`,
  dl1: '\x1b[M',
  ech: (count) => `\x1b[${count}X`,
  ed: '\x1b[J',
  el: '\x1b[K',
  el1: '\x1b[1K',
  home: '\x1b[H',
  hpa: (column) => `\x1b[${column + 1}G`,
  ht: '\t',
  ich: (count) => `\x1b[${count}@`,
  il: (count) => `\x1b[${count}L`,
  il1: '\x1b[L',
  ind: '\n',
  invis: '\x1b[8m',
  op: '\x1b[39;49m',
  rc: '\x1b8',
  reset: '\x1bc\x1b[?25h',
  rev: '\x1b[7m',
  ri: '\x1bM',
  ritm: '\x1b[23m',
  rmam: '\x1b[?7l',
  rmcup: '\x1b[?1049l\x1b[23;0;0t',
  rmso: '\x1b[27m',
  rmul: '\x1b[24m',
  rmxx: '\x1b[29m',
  sc: '\x1b7',
  setab: (index) => color(40, index),
  setaf: (index) => color(30, index),
  sgr0: '\x1b(B\x1b[m',
  sitm: '\x1b[3m',
  smam: '\x1b[?7h',
  smcup: '\x1b[?1049h\x1b[22;0;0t',
  smso: '\x1b[7m',
  smul: '\x1b[4m',
  smxx: '\x1b[9m',
  vpa: (row) => `\x1b[${row + 1}d`,
};

/** Prints the capabilities that `words` name, each followed by its parameters. */
function print({ env, process: { tty }, stdout }: ToolContext, terminal: string, words: string[]): number {
  const isDumb = terminal === 'dumb';
  const numbers: Record<string, number> = {
    cols: Number(env.COLUMNS) || (tty?.columns ?? 80),
    lines: Number(env.LINES) || (tty?.rows ?? 24),
    colors: isDumb ? -1 : terminal.includes('256') ? 256 : 8,
    it: isDumb ? -1 : 8,
  };
  for (let name; (name = words.shift()) !== undefined; ) {
    if (Object.hasOwn(numbers, name)) stdout.write(`${numbers[name]}\n`);
    else if (!Object.hasOwn(STRINGS, name))
      throw new CommandError(`unknown terminfo capability '${name}'`, UNKNOWN_CAPABILITY);
    else if (isDumb && !/^(bel|cr|cud1|ind)$/.test(name)) return ABSENT;
    else {
      const entry = STRINGS[name];
      const [first = 0, second = 0] = words.splice(0, typeof entry === 'string' ? 0 : entry.length).map(Number);
      if (!Number.isInteger(first + second)) throw new UsageError(`the parameters of '${name}' must be numbers`);
      stdout.write(typeof entry === 'string' ? entry : entry(first, second));
    }
  }
  return 0;
}

export default defineCommand({
  name: 'tput',
  summary: "print the terminal's size, or the codes that control it",
  usage: ['[-T TYPE] CAPABILITY [PARAMETER]...', '[-T TYPE] -S'],
  description: `Every type but dumb gets the codes of xterm. The capabilities are cols, lines, colors, it and:
${Object.keys(STRINGS)
  .join(' ')
  .replace(/(.{70,}?) /g, '$1\n')}`,
  failureStatus: USAGE,
  options: {
    type: { short: 'T', long: false, value: 'TYPE', help: 'use TYPE rather than $TERM' },
    script: { short: 'S', long: false, help: 'read capabilities from stdin' },
  },
  shortForms: { version: 'V' },
  refused: '-x',
  async run(ctx, { options, operands }) {
    const terminal = options.type ?? ctx.env.TERM;
    if (!terminal) throw new CommandError('No value for $TERM and no -T specified');
    if (!/^(dumb$|xterm|screen|tmux|rxvt|linux|ansi|vt\d|alacritty|foot|wezterm)/.test(terminal))
      throw new CommandError(`unknown terminal "${terminal}"`, UNKNOWN_TERMINAL);
    if (!options.script && operands.length === 0) throw new UsageError('missing capability');
    return print(ctx, terminal, options.script ? ((await ctx.stdin.readAll()).match(/\S+/g) ?? []) : [...operands]);
  },
});
