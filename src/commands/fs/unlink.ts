import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { orFail } from '../tool-context.js';

export default defineCommand({
  name: 'unlink',
  summary: 'remove one name of a file',
  usage: 'FILE',
  operands: { min: 1, max: 1 },
  run: ({ vfs }, { operands: [path] }) => orFail(`cannot unlink ${quoteName(path)}`, () => vfs.unlink(path)),
});
