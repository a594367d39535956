import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { isByteLocale } from '../text/lib/byte-locale.js';

const CATEGORIES =
  'CTYPE NUMERIC TIME COLLATE MONETARY MESSAGES PAPER NAME ADDRESS TELEPHONE MEASUREMENT IDENTIFICATION';

/** A value is in quotes unless the category's own variable gives it. */
function settings(env: Record<string, string>): string[] {
  const { LANG = '', LANGUAGE = '', LC_ALL = '' } = env;
  const categories = CATEGORIES.split(' ').map((category) => {
    const own = LC_ALL ? undefined : env[`LC_${category}`];
    return `LC_${category}=${own || `"${LC_ALL || LANG || 'POSIX'}"`}`;
  });
  return [`LANG=${LANG}`, `LANGUAGE=${LANGUAGE}`, ...categories, `LC_ALL=${LC_ALL}`];
}

export default defineCommand({
  name: 'locale',
  summary: 'print the locale settings',
  usage: ['[-a]', '[-k] KEYWORD...'],
  description: 'Any locale but C and POSIX acts as C.UTF-8. The keywords are charmap, decimal_point and thousands_sep.',
  options: {
    allLocales: { short: 'a', help: 'list the locales' },
    keywordName: { short: 'k', help: 'print each keyword before its value' },
  },
  shortForms: { help: '?', version: 'V' },
  refused: '-m --charmaps -c --category-name -v --verbose --usage',
  run({ env, stdout }, { options, operands }) {
    if (options.allLocales) return stdout.write('C\nC.utf8\nPOSIX\n');
    const keywords = new Map(
      Object.entries({
        charmap: isByteLocale(env) ? 'ANSI_X3.4-1968' : 'UTF-8',
        decimal_point: '.',
        thousands_sep: '',
      }),
    );
    const lines = operands.map((name) => {
      const value = keywords.get(name);
      if (value === undefined) throw new CommandError(`unknown name "${name}"`);
      return options.keywordName ? `${name}="${value}"` : value;
    });
    return stdout.writeAll(operands.length > 0 ? lines : settings(env), '\n');
  },
});
