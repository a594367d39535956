import { runtime } from 'builtin:runtime';

export default {
  isatty: (fd: number): boolean => Number.isInteger(fd) && runtime.call('terminal', fd) !== null,
  WriteStream: runtime.process.stdout.constructor,
};
