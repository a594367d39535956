import { Printf } from '../../text/printf.js';
import { backslashQuote } from '../../text/quote.js';
import { strftime } from '../../text/strftime.js';
import { BuiltinError } from '../errors.js';
import { assignReference } from '../state/assign.js';
import { parseOperandReference, readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { EXPORTED } from '../state/variables.js';
import { isName } from '../syntax/ast.js';
import { type Builtin, parseFlags, print, upToNul, usageError } from './builtin.js';

// Bash's own buffer holds this much, and it prints nothing for a longer time.
const LONGEST_TIME = 127;

function formatTime(shell: Shell, format: string, seconds: number): string {
  const time = seconds === -1 ? Date.now() : seconds === -2 ? shell.secondsOrigin : seconds * 1000;
  const zone = (shell.variables.get('TZ')?.flags ?? 0) & EXPORTED ? readScalar(shell, 'TZ') : undefined;
  const text = strftime(format, time, zone);
  return text.length > LONGEST_TIME ? '' : text;
}

export const printf: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'v:');
  if (operands.length === 0) throw usageError('usage: printf [-v var] format [arguments]');
  const variable = flags.get('v');
  const target = variable === undefined ? undefined : parseOperandReference(shell, variable);
  if (variable !== undefined && !target) throw usageError(`\`${variable}': not a valid identifier`);
  const formatter = new Printf(operands.slice(1), {
    quote: backslashQuote,
    formatTime: (format, seconds) => formatTime(shell, format, seconds),
    assign: (name, value) => {
      if (name !== '' && !isName(name)) throw new BuiltinError(`\`${name}': not a valid identifier`);
      if (name !== '') assignReference(shell, { name }, value);
    },
    checkLength: (length) => shell.checkLength(length),
    warn: (message) => shell.complain(`printf: ${message}`),
  });
  const text = formatter.render(operands[0]);
  if (!target) return print(shell, text, formatter.status);
  assignReference(shell, target, upToNul(text));
  return formatter.status;
};
