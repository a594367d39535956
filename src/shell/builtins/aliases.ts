import { andThen } from '../../kernel/maybe-async.js';
import { bytesOfText } from '../../kernel/memory.js';
import { singleQuote } from '../../text/quote.js';
import { BuiltinError } from '../errors.js';
import { type Builtin, eachOperand, parseFlags, printLines, usageError } from './builtin.js';

export function describeAlias(name: string, value: string): string {
  return `alias ${name[0] === '-' ? '-- ' : ''}${name}=${singleQuote(value)}`;
}

export const alias: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'p');
  const listed = flags.has('p') || operands.length === 0 ? shell.aliases.entries() : [];
  const done = eachOperand(shell, 'alias', operands, (operand) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(operand) ?? [];
    if (name === undefined) {
      const known = shell.aliases.get(operand);
      if (known === undefined) throw new BuiltinError(`${operand}: not found`);
      listed.push([operand, known]);
    } else if (/[\s;&|()<>'"\\$`/]/.test(name)) throw new BuiltinError(`\`${name}': invalid alias name`);
    else {
      shell.memory.take(bytesOfText(value));
      shell.aliases.set(name, value);
    }
  });
  return andThen(done, (status) =>
    printLines(
      shell,
      listed.map(([name, value]) =>
        shell.options.posix && !flags.has('p') ? `${name}=${singleQuote(value)}` : describeAlias(name, value),
      ),
      status,
    ),
  );
};

export const unalias: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'a');
  if (flags.has('a')) shell.aliases.clear();
  else if (operands.length === 0) throw usageError('usage: unalias [-a] name [name ...]');
  return eachOperand(shell, 'unalias', flags.has('a') ? [] : operands, (name) => {
    if (!shell.aliases.delete(name)) throw new BuiltinError(`${name}: not found`);
  });
};
