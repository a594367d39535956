import { runCommandLine } from './command-line.js';

// As with a top-level await, a process that runs out of work before the command has ended does not count as a success.
process.exitCode = 13;
void runCommandLine(process.argv.slice(2)).then((status) => (process.exitCode = status));
