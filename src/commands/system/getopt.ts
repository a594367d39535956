import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';

// util-linux's exit codes.
const BAD_ARGUMENTS = 1;
const BAD_USAGE = 2;
const IS_ENHANCED = 4;

/** How many colons follow each option: one if it needs an argument, two if it may have one. */
type Arities = Map<string, number>;

interface Grammar {
  letters: Arities;
  longs: Arities;
  /** `+` stops at the first operand, and `-` leaves operands where they stand. */
  order: string;
  /** A long option may start with one dash. */
  alternative: boolean;
  quote: (word: string) => string;
  complain: (message: string) => void;
}

const aritiesIn = (text: string, pattern: RegExp): Arities =>
  new Map(Array.from(text.matchAll(pattern), ([, name, colons]) => [name, colons.length]));

function candidates({ longs }: Grammar, typed: string): string[] {
  return longs.has(typed) ? [typed] : [...longs.keys()].filter((name) => name.startsWith(typed));
}

function readLong(grammar: Grammar, arg: string, rest: string[]): string[] | void {
  const { longs, quote, complain } = grammar;
  const [, dashes, typed, attached] = /^(--?)([^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
  const matches = candidates(grammar, typed);
  if (matches.length === 0) return complain(`unrecognized option '${arg}'`);
  if (matches.length > 1)
    return complain(
      `option '${arg}' is ambiguous; possibilities: ${matches.map((name) => `'${dashes}${name}'`).join(' ')}`,
    );
  const [name] = matches;
  const arity = longs.get(name);
  if (arity === 0)
    return attached === undefined ? [`--${name}`] : complain(`option '${dashes}${name}' doesn't allow an argument`);
  const value = attached ?? (arity === 1 ? rest.pop() : '');
  return value === undefined ? complain(`option '${dashes}${name}' requires an argument`) : [`--${name}`, quote(value)];
}

function readLetters({ letters, quote, complain }: Grammar, arg: string, rest: string[]): string[] {
  const words: string[] = [];
  for (let at = 1; at < arg.length; at++) {
    const arity = letters.get(arg[at]);
    if (arity === undefined) complain(`invalid option -- '${arg[at]}'`);
    else if (arity === 0) words.push(`-${arg[at]}`);
    else {
      const value = arg.slice(at + 1) || (arity === 1 ? rest.pop() : '');
      if (value === undefined) complain(`option requires an argument -- '${arg[at]}'`);
      else words.push(`-${arg[at]}`, quote(value));
      break;
    }
  }
  return words;
}

function isLong(grammar: Grammar, arg: string): boolean {
  if (arg[1] === '-' || !grammar.alternative) return arg[1] === '-';
  return !grammar.letters.has(arg[1]) || (arg.length > 2 && candidates(grammar, arg.slice(1).split('=')[0]).length > 0);
}

/** The options one by one, then `--`, then the operands. */
function normalize(grammar: Grammar, args: string[]): string[] {
  // Last first, since taking from the front of a long list is slow.
  const rest = args.toReversed();
  const words: string[] = [];
  const operands: string[] = [];
  for (let arg; (arg = rest.pop()) !== undefined && arg !== '--'; ) {
    if (/^-./s.test(arg)) words.push(...((isLong(grammar, arg) ? readLong : readLetters)(grammar, arg, rest) ?? []));
    else if (grammar.order === '-') words.push(grammar.quote(arg));
    else if (operands.push(arg) && grammar.order === '+') break;
  }
  return [...words, '--', ...operands.concat(rest.reverse()).map(grammar.quote)];
}

export default defineCommand({
  name: 'getopt',
  summary: "put a script's arguments in a form that is easy to parse",
  usage: ['[OPTION]... -o LETTERS [--] ARG...', 'LETTERS ARG...'],
  description:
    'After a letter or a long name, one colon means that it needs an argument, and two that it may have one.\nUse it as in: eval set -- "$(getopt -o vo: -l verbose,output: -- "$@")"',
  options: {
    alternative: { short: 'a', help: 'let long options start with one dash' },
    longoptions: { short: 'l', value: 'NAMES', multiple: true, help: 'the long options, with commas between' },
    name: { short: 'n', value: 'NAME', default: 'getopt', help: 'report errors under this name' },
    options: { short: 'o', value: 'LETTERS', help: 'the short options' },
    quiet: { short: 'q', help: 'report no errors' },
    quietOutput: { short: 'Q', help: 'print no result' },
    shell: { short: 's', value: 'SHELL', choices: ['sh', 'bash'], help: 'quote for sh or bash, which is the default' },
    test: { short: 'T', help: 'exit with 4, to show that long options are known' },
    unquoted: { short: 'u', help: 'do not quote the result' },
  },
  optionsAt: 'first',
  failureStatus: BAD_USAGE,
  shortForms: { help: 'h', version: 'V' },
  run(ctx, { options, operands }) {
    if (options.test) return IS_ENHANCED;
    const spec = options.options ?? operands.shift();
    if (spec === undefined) throw new UsageError('missing optstring argument');
    const isOldForm = ctx.args[0][0] !== '-';
    let status = 0;
    const grammar: Grammar = {
      letters: aritiesIn(spec.replace(/^[+-]/, ''), /([^:])(:{0,2})/g),
      longs: aritiesIn(options.longoptions.join(','), /([^\s,:]+)(:{0,2})/g),
      order: (!isOldForm && /^[+-]/.exec(spec)?.[0]) || (ctx.env.POSIXLY_CORRECT === undefined ? '' : '+'),
      alternative: options.alternative,
      quote: (word) => (isOldForm || options.unquoted ? word : `'${word.replaceAll("'", "'\\''")}'`),
      complain(message) {
        status = BAD_ARGUMENTS;
        if (!options.quiet && !/^[+-]?:/.test(spec)) ctx.stderr.write(`${options.name}: ${message}\n`);
      },
    };
    const words = normalize(grammar, operands);
    if (!options.quietOutput) ctx.stdout.write(` ${words.join(' ')}\n`);
    return status;
  },
});
