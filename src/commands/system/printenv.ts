import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'printenv',
  summary: 'print exported variables',
  usage: '[OPTION]... [NAME]...',
  options: { null: { short: '0', help: 'end each with NUL instead of a newline' } },
  optionsAt: 'first',
  failureStatus: 2,
  run({ env, stdout }, { options, operands }) {
    const found = operands.filter((name) => Object.hasOwn(env, name));
    const lines =
      operands.length > 0 ? found.map((name) => env[name]) : Object.entries(env).map((pair) => pair.join('='));
    stdout.write(lines.map((line) => line + (options.null ? '\0' : '\n')).join(''));
    return found.length < operands.length ? 1 : 0;
  },
});
