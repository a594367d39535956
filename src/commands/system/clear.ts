import { defineCommand } from '../define.js';

export default defineCommand({
  name: 'clear',
  summary: "clear the terminal's screen",
  usage: '[-x]',
  options: { keepScrollback: { short: 'x', long: false, help: 'keep the lines that have scrolled away' } },
  operands: { max: 0 },
  run: ({ stdout }, { options }) => stdout.write(`\x1b[H\x1b[2J${options.keepScrollback ? '' : '\x1b[3J'}`),
});
