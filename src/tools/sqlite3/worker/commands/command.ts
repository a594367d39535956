// What a dot command is, and how its words are read.
import { byteToChar, recompose } from '../../../../text/bytes.js';
import { Complaint } from '../host.js';
import type { Session } from '../session.js';

export interface DotCommand {
  /** What follows its name. */
  usage: string;
  summary: string;
  /** The fewest and the most arguments. */
  takes: [least: number, most: number];
  /** The shortest abbreviation of its name, if that is more than one letter. */
  shortest?: number;
  /** Returning nothing means 0. `runDot` is for a command that runs others. */
  run(
    session: Session,
    args: string[],
    runDot: (session: Session, line: string) => Promise<number>,
  ): Promise<number | void> | void;
}

export type DotCommands = Record<string, DotCommand>;

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', t: '\t', n: '\n', v: '\v', f: '\f', r: '\r' };

function unescape(word: string): string {
  const resolve = (_: string, escape: string): string =>
    /[0-7]/.test(escape) ? byteToChar(Number.parseInt(escape, 8) & 0xff) : (ESCAPES[escape] ?? escape);
  return recompose(word.replace(/\\([0-7]{1,3}|.)/gs, resolve));
}

/** Backslashes count everywhere but in single quotes. */
export function wordsOf(line: string): string[] {
  return Array.from(
    line.matchAll(/'([^']*)'?|"((?:\\.|[^"])*)"?|(\S+)/gs),
    ([, literal, quoted, bare]) => literal ?? unescape(quoted ?? bare),
  );
}

export async function isOn(session: Session, word: string): Promise<boolean> {
  if (/^\d+$/.test(word)) return Number(word) !== 0;
  if (!/^(on|off|yes|no)$/i.test(word)) await session.warn(`ERROR: Not a boolean value: "${word}". Assuming "no".`);
  return /^(on|yes)$/i.test(word);
}

export function integerIn(word: string): number {
  if (!/^[-+]?\d+$/.test(word)) throw new Complaint(`Error: "${word}" is not a whole number`);
  return Number(word);
}

/** Splits off the options, which take one dash or two. A name that ends in `=` takes the next word as its value. */
export function takeOptions(
  command: string,
  args: string[],
  known: string[],
): { options: Map<string, string>; operands: string[] } {
  const options = new Map<string, string>();
  const operands: string[] = [];
  const rest = args.toReversed();
  for (let arg; (arg = rest.pop()) !== undefined; ) {
    const name = arg.replace(/^--?/, '');
    if (name === arg) operands.push(arg);
    else if (known.includes(name)) options.set(name, '');
    else if (known.includes(`${name}=`) && rest.length > 0) options.set(name, rest.pop() as string);
    else throw new Complaint(`Unknown option "${arg}" on ".${command}"`);
  }
  return { options, operands };
}
