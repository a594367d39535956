import { defineCommand } from '../define.js';
import { parseDuration } from './lib/duration.js';

export default defineCommand({
  name: 'sleep',
  summary: 'wait for a time',
  usage: 'NUMBER[SUFFIX]...',
  description:
    'SUFFIX is s for seconds (the default), m, h or d. NUMBER may be a fraction, or inf. Several are added up.',
  operands: { min: 1 },
  run: (ctx, { operands }) => ctx.sleep(operands.reduce((total, operand) => total + parseDuration(operand), 0)),
});
