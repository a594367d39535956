import { BuiltinError } from '../errors.js';
import { assignScalar, unsetVariable } from '../state/assign.js';
import { readScalar } from '../state/read.js';
import { isName } from '../syntax/ast.js';
import { type Builtin, parseInteger, usageError, withoutDashes } from './builtin.js';

export const getopts: Builtin = (shell, allArgs) => {
  const [spec, name, ...given] = withoutDashes(allArgs);
  if (name === undefined) throw usageError('usage: getopts optstring name [arg ...]');
  const args = given.length > 0 ? given : shell.positional;
  const silent = spec[0] === ':';
  let index = Math.max(1, parseInteger(readScalar(shell, 'OPTIND') ?? '') ?? 1) - 1;
  let offset = shell.optionOffset < (args[index]?.length ?? 0) ? shell.optionOffset : 0;

  function report(option: string, argument: string | undefined, status = 0): number {
    assignScalar(shell, 'OPTIND', String(Math.min(index, args.length) + 1));
    shell.optionOffset = offset;
    if (argument === undefined) unsetVariable(shell, 'OPTARG');
    else assignScalar(shell, 'OPTARG', argument);
    if (!isName(name)) throw new BuiltinError(`\`${name}': not a valid identifier`);
    assignScalar(shell, name, option);
    return status;
  }

  function fail(problem: string, letter: string, silentOption: string): number {
    if (silent) return report(silentOption, letter);
    if (readScalar(shell, 'OPTERR') !== '0') shell.process.warn(`${shell.name}: ${problem} -- ${letter}\n`);
    return report('?', undefined);
  }

  const arg = args[index] ?? '';
  if (offset === 0 && (arg === '--' || !/^-./s.test(arg))) {
    if (arg === '--') index++;
    return report('?', undefined, 1);
  }
  const letter = arg[(offset ||= 1)];
  const place = letter === ':' ? -1 : spec.indexOf(letter);
  const takesArgument = place >= 0 && spec[place + 1] === ':';
  const rest = arg.slice(++offset);
  if (rest === '' || takesArgument) {
    index++;
    offset = 0;
  }
  if (place < 0) return fail('illegal option', letter, '?');
  if (!takesArgument || rest !== '') return report(letter, takesArgument ? rest : undefined);
  return index < args.length ? report(letter, args[index++]) : fail('option requires an argument', letter, ':');
};
