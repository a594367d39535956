// The scripts that are timed, in groups. Each is a function of a scale, which at 1 gives its usual size. It gives:
//
//   script    what is timed
//   files     what it starts with, in a real directory if it is `mounted`
//   locale    LC_ALL, which is otherwise C.UTF-8
//   prepare   runs once, `setup` before each timing, and `check` after it to give the output that is compared
import { codecs } from './codecs.mjs';
import { files } from './files.mjs';
import { programs } from './programs.mjs';
import { script, spawn } from './shell.mjs';
import { text, textInC } from './text.mjs';

export const GROUPS = { programs, script, files, text, 'text-c': textInC, codecs, spawn };

/** The workloads of a group, or with ONLY=REGEX those whose names match. */
export const workloadsOf = (group) =>
  Object.entries(GROUPS[group]).filter(([name]) => new RegExp(process.env.ONLY ?? '').test(name));
