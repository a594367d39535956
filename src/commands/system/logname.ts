import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { OwnerNames } from '../fs/lib/file-status.js';

export default defineCommand({
  name: 'logname',
  summary: 'print the name of the user whose session this is, even under su',
  operands: { max: 0 },
  run({ vfs, process, stdout }) {
    let first = process;
    while (first.parent) first = first.parent;
    const name = new OwnerNames(vfs).knownUser(first.uid);
    if (name === undefined) throw new CommandError('no login name');
    stdout.write(`${name}\n`);
  },
});
