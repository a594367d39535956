// What `complete` stores for a command, and how it is written as options.
import { singleQuote } from '../../text/quote.js';
import { type Flags, parseFlags, usageError } from '../builtins/builtin.js';
import { COMPLETIONS } from './actions.js';

export interface CompletionSpec {
  readonly actions: ReadonlySet<string>;
  /** Those of `-o`. */
  readonly options: Set<string>;
  /** The arguments of -G, -W, -P, -S, -X, -C and -F, by letter. */
  readonly texts: Readonly<Record<string, string | undefined>>;
}

export const OPTIONS: readonly string[] =
  'bashdefault default dirnames filenames noquote nosort nospace plusdirs'.split(' ');
const TEXT_LETTERS = 'G W P S X C F'.split(' ');
const LETTERED_ACTIONS = 'alias builtin command directory export file group job keyword service user variable'.split(
  ' ',
);

export function checkOption(name: string): string {
  if (!OPTIONS.includes(name)) throw usageError(`${name}: invalid option name`);
  return name;
}

export function parseSpec(args: string[], ownLetters = ''): Flags & { spec: CompletionSpec } {
  const actions = new Set<string>();
  const options = new Set<string>();
  const parsed = parseFlags(args, `${ownLetters}abcdefgjksuvo:A:G:W:P:S:X:C:F:`, (letter, value) => {
    if (letter === 'o') options.add(checkOption(value));
    const action = letter === 'A' ? value : LETTERED_ACTIONS.find((name) => name[0] === letter);
    if (action === undefined) return;
    if (!Object.hasOwn(COMPLETIONS, action)) throw usageError(`${action}: invalid action name`);
    actions.add(action);
  });
  const texts = Object.fromEntries(TEXT_LETTERS.map((letter) => [letter, parsed.flags.get(letter)]));
  return { ...parsed, spec: { actions, options, texts } };
}

export function formatSpec({ actions, options, texts }: CompletionSpec): string[] {
  return [
    ...OPTIONS.filter((name) => options.has(name)).map((name) => `-o ${name}`),
    ...LETTERED_ACTIONS.filter((name) => actions.has(name)).map((name) => `-${name[0]}`),
    ...[...actions]
      .filter((name) => !LETTERED_ACTIONS.includes(name))
      .sort()
      .map((name) => `-A ${name}`),
    ...Object.entries(texts).flatMap(([letter, text]) =>
      text === undefined ? [] : `-${letter} ${letter === 'F' ? text : singleQuote(text)}`,
    ),
  ];
}
