import { defineCommand } from '../define.js';
import { lastGiven } from '../options.js';

export default defineCommand({
  name: 'pwd',
  summary: 'print the working directory',
  usage: '[OPTION]',
  options: {
    logical: { short: 'L', help: 'use PWD, symlinks and all, if it leads here' },
    physical: { short: 'P', help: 'resolve symlinks (the default)' },
  },
  run({ env: { PWD = '' }, vfs, cwd, stdout }, { given }) {
    const logical = lastGiven(given, 'logical', 'physical') === 'logical' && PWD[0] === '/' && vfs.exists(PWD);
    stdout.write(`${logical && vfs.realpath(PWD) === cwd ? PWD : cwd}\n`);
  },
});
