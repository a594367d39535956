import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { OwnerNames } from '../fs/lib/file-status.js';

export default defineCommand({
  name: 'whoami',
  summary: "print the current user's name",
  operands: { max: 0 },
  run({ vfs, process, stdout }) {
    const name = new OwnerNames(vfs).knownUser(process.uid);
    if (name === undefined) throw new CommandError(`cannot find name for user ID ${process.uid}`);
    stdout.write(`${name}\n`);
  },
});
