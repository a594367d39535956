import { andThen, catching, type MaybeAsync } from '../../kernel/maybe-async.js';
import { readAccounts } from '../../kernel/system/accounts.js';
import { HOSTNAME } from '../../kernel/system/tree.js';
import { byteToChar, recompose } from '../../text/bytes.js';
import { basename } from '../../text/path.js';
import { ShellError } from '../errors.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { ParseError } from '../syntax/cursor.js';
import { parseQuotedText } from '../syntax/parser.js';
import { compileText } from './text.js';

const TIME_FORMATS: Record<string, string> = {
  d: '%a %b %d',
  t: '%H:%M:%S',
  T: '%I:%M:%S',
  '@': '%I:%M %p',
  A: '%H:%M',
};
// `\[` and `\]` become the marks that line editors put around text that takes no room.
const CHARACTERS: Record<string, string> = {
  a: '\x07',
  e: '\x1b',
  n: '\n',
  r: '\r',
  '[': '\x01',
  ']': '\x02',
  '\\': '\\',
};

// Loaded for the first prompt that shows a time, which the default one does not.
let strftime: typeof import('../../text/strftime.js').strftime | undefined;

export function abbreviateHome(shell: Shell, path: string): string {
  const home = readScalar(shell, 'HOME') ?? '';
  return home.length > 1 && `${path}/`.startsWith(`${home}/`) ? `~${path.slice(home.length)}` : path;
}

function describe(shell: Shell, escape: string): string | undefined {
  const { process } = shell;
  const format =
    escape[0] === 'D' && escape.length > 1 ? escape.slice(2).replace(/\}$/, '') || '%X' : TIME_FORMATS[escape];
  if (format) return strftime?.(format, Date.now(), readScalar(shell, 'TZ'));
  const directory = abbreviateHome(shell, readScalar(shell, 'PWD') ?? shell.directory);
  switch (escape) {
    case 'w':
      return directory;
    case 'W':
      return basename(directory);
    case 'u':
      return readAccounts(process.vfs).find(({ uid }) => uid === process.uid)?.name ?? 'I have no name!';
    case 'h':
    case 'H':
      return HOSTNAME;
    case 's':
      return basename(shell.name);
    case 'v':
    case 'V':
      return (readScalar(shell, 'BASH_VERSION') ?? '').split(/[.(]/, escape === 'v' ? 2 : 3).join('.');
    case 'j':
      return String(shell.jobs.all.length);
    case 'l':
      return 'tty';
    case '!':
    case '#':
      return String(shell.history.length + Number(shell.interactive || !shell.options.history));
    case '$':
      return process.privileged ? '#' : '$';
    default:
      return undefined;
  }
}

/** Expands PS1 and its like: backslash escapes, and then variables and substitutions. It leaves `$?` alone. */
export function expandPrompt(shell: Shell, prompt: string): MaybeAsync<string> {
  if (!strftime && /\\[dDtT@A]/.test(prompt)) {
    return shell.process.waitFor(import('../../text/strftime.js')).then((loaded) => {
      ({ strftime } = loaded);
      return expandPrompt(shell, prompt);
    });
  }
  const expands = shell.shopts.has('promptvars');
  const escaped = prompt.replace(/\\([0-7]{3}|D\{[^}]*\}?|[^])/g, (whole, escape: string) => {
    if (/^[0-7]{3}$/.test(escape)) return byteToChar(Number.parseInt(escape, 8) & 0xff);
    const text = describe(shell, escape);
    // A directory's name is data: it must not run as a substitution.
    return text === undefined ? (CHARACTERS[escape] ?? whole) : expands ? text.replace(/[$`\\]/g, '\\$&') : text;
  });
  const decoded = recompose(escaped);
  if (!expands || !/[$`\\]/.test(decoded)) return decoded;
  const { status, substitutionStatus } = shell;
  const expanded = catching(
    () => compileText(parseQuotedText(decoded))(shell),
    (error) => {
      if (!(error instanceof ShellError || error instanceof ParseError)) throw error;
      shell.complain(error.message);
      return decoded;
    },
  );
  return andThen(expanded, (text) => {
    Object.assign(shell, { status, substitutionStatus });
    return text;
  });
}
