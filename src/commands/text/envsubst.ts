import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';

const REFERENCE = /\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\})/g;

export default defineCommand({
  name: 'envsubst',
  summary: 'put the values of exported variables into text',
  usage: '[OPTION]... [SHELL-FORMAT]',
  description:
    'It replaces $NAME and ${NAME} in stdin. With SHELL-FORMAT, only the variables named there are replaced.',
  operands: { max: 1 },
  options: { variables: { short: 'v', help: 'only list the variables in SHELL-FORMAT' } },
  shortForms: { help: 'h', version: 'V' },
  async run({ env, stdin, stdout }, { options, operands }) {
    const names = operands.flatMap((format) => Array.from(format.matchAll(REFERENCE), (found) => found[1] ?? found[2]));
    if (options.variables && operands.length === 0) throw new CommandError('missing arguments');
    if (options.variables) return stdout.writeAll(names, '\n');
    function* substituted(text: string): Generator<string> {
      let copied = 0;
      for (const { 0: reference, 1: bare, 2: name = bare, index } of text.matchAll(REFERENCE)) {
        if (operands.length > 0 && !names.includes(name)) continue;
        yield text.slice(copied, index) + (Object.hasOwn(env, name) ? env[name] : '');
        copied = index + reference.length;
      }
      yield text.slice(copied);
    }
    for (let text; (text = await stdin.readText()); ) await stdout.writeAll(substituted(text));
  },
});
