import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { orFail } from '../tool-context.js';

export default defineCommand({
  name: 'link',
  summary: 'give a file another name',
  usage: 'FILE NAME',
  operands: { min: 2, max: 2 },
  run: ({ vfs }, { operands: [file, name] }) =>
    orFail(`cannot create link ${quoteName(name)} to ${quoteName(file)}`, () => vfs.link(file, name)),
});
