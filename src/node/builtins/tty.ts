import { runtime } from 'builtin:runtime';
import { unsupported } from '../runtime/node-error.js';

export default {
  isatty: (fd: number): boolean => Number.isInteger(fd) && runtime.call('terminal', fd) !== null,
  ReadStream: unsupported('tty.ReadStream'),
  WriteStream: runtime.process.stdout.constructor,
};
