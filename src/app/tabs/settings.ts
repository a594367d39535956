import { describeAlias } from '../../shell/builtins/aliases.js';
import { describeDeclaration } from '../../shell/state/describe.js';
import { SET_OPTIONS, SHOPTS } from '../../shell/state/options.js';
import type { Shell } from '../../shell/state/shell.js';
import { isName } from '../../shell/syntax/ast.js';
import { printFunction } from '../../shell/syntax/printer.js';
import { shellQuote } from '../../text/quote.js';

/** What every shell sets for itself. */
const OWN = new Set(['BASH_VERSINFO', 'COLUMNS', 'EUID', 'GROUPS', 'LINES', 'PPID', 'PWD', 'UID']);
// This is sent at every prompt, which must stay quick.
const LONGEST_VALUE = 1024 * 1024;
const MOST_ELEMENTS = 10_000;

function declarations({ variables }: Shell): string[] {
  return variables.names().flatMap((name) => {
    const variable = variables.get(name);
    if (!variable || variable.dynamic || OWN.has(name) || !isName(name)) return [];
    const { flags, value } = variable;
    const isHuge = typeof value === 'string' ? value.length > LONGEST_VALUE : (value?.size ?? 0) > MOST_ELEMENTS;
    if (isHuge) return `builtin echo '${name} was too large to bring along' >&2`;
    // ~/.bashrc may have made it read-only already.
    return `${describeDeclaration(name, flags, value)} 2>/dev/null`;
  });
}

/** A script that gives a new shell the variables, functions, aliases, options and umask of this one. */
export function describeSettings(shell: Shell): string {
  const functions = shell.functions.entries();
  const shopts = (on: boolean): string => SHOPTS.filter((name) => shell.shopts.has(name) === on).join(' ');
  return [
    'set +eux; unalias -a; shopt -s extglob',
    ...declarations(shell),
    `umask ${shell.process.umask.toString(8)}`,
    ...functions.map(([name, { body }]) => printFunction(name, body)),
    ...functions.filter(([, { exported }]) => exported).map(([name]) => `builtin export -f ${shellQuote(name)}`),
    // On one line, so that the aliases do not apply to what follows them.
    [
      ...shell.aliases.entries().map(([name, value]) => `builtin ${describeAlias(name, value)}`),
      `builtin shopt -u ${shopts(false)}`,
      `builtin shopt -s ${shopts(true)}`,
      `builtin set ${SET_OPTIONS.map((name) => `${shell.options[name] ? '-' : '+'}o ${name}`).join(' ')}`,
    ].join('; '),
  ].join('\n');
}
