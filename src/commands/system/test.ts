import { TestExpression } from '../../kernel/conditions.js';
import { defineCommand } from '../define.js';
import type { DefinedCommand } from '../spec.js';
import { CommandError } from '../failure.js';

function define(name: 'test' | '['): DefinedCommand {
  return defineCommand({
    name,
    summary: 'test files, strings and numbers',
    usage: name === '[' ? 'EXPRESSION ]' : 'EXPRESSION',
    description: `Files: -e -f -d -L -s -r -w -x -p -c -u -g -k -O -G -N FILE; A -nt B, A -ot B, A -ef B; -t FD.
Strings: -n S, -z S, A = B, A != B. Numbers: A -eq B, and -ne -lt -le -gt -ge.
Combine them with !, -a, -o and parentheses.`,
    optionsAt: 'none',
    failureStatus: 2,
    run(ctx, { operands }) {
      if (name === '[' && operands.pop() !== ']') throw new CommandError('missing ‘]’');
      return new TestExpression(ctx.process, operands).evaluate() ? 0 : 1;
    },
  });
}

export const bracket: DefinedCommand = define('[');
export default define('test');
