// What to say at a prompt after "command not found".
import { editDistance } from '../../text/edit-distance.js';
import { escapeUnprintable } from '../../text/quote.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';

/** Commands that people reach for, and what serves for them here. */
const INSTEAD: [names: string, use: string][] = [
  ['vi vim nvim emacs pico ed code', 'nano'],
  ['apt apt-get apk yum dnf brew pip pip3', 'lifo install'],
  ['pnpm yarn', 'npm'],
  ['python python3 perl ruby php deno bun', 'node'],
  ['zsh fish dash ksh', 'bash'],
  ['sudo doas', 'su'],
  ['htop btop', 'top'],
  ['cls', 'clear'],
  ['bat', 'cat'],
  ['fd locate', 'find'],
  ['rg ag ack', 'grep -r'],
  ['rsync scp', 'cp -a'],
  ['nslookup host', 'dig'],
  ['open xdg-open', 'download'],
  ['quit', 'exit'],
];

function adviceFor(name: string, known: readonly string[]): string | undefined {
  const use = INSTEAD.find(([names]) => names.split(' ').includes(name))?.[1];
  if (use && known.includes(use.split(' ')[0])) return `Here, use ${use} instead.`;
  const typed = name.toLowerCase();
  // A short name is one edit away from too many others.
  const allowed = typed.length < 3 ? 0 : typed.length < 7 ? 1 : 2;
  const near = [...new Set(known)]
    .filter((other) => Math.abs(other.length - typed.length) <= allowed)
    .map((other) => ({ other, edits: editDistance(typed, other) }));
  const fewest = Math.min(allowed, ...near.map(({ edits }) => edits));
  const nearest = near.filter(({ edits }) => edits === fewest).map(({ other }) => other);
  return nearest.length > 0 ? `Did you mean ${nearest.slice(0, 3).join(' or ')}?` : undefined;
}

export function suggestCommand(shell: Shell, name: string): void {
  const { process, interpreter, functions, aliases } = shell;
  const programs = (readScalar(shell, 'PATH') ?? '')
    .split(':')
    .flatMap((directory) => process.vfs.probe(directory || '.')?.names(process) ?? []);
  const defined = [...functions.entries(), ...aliases.entries()].map(([other]) => other);
  const known = [...defined, ...interpreter.builtins.keys(), ...programs].filter((other) => other !== name);
  const advice = adviceFor(name, known);
  if (advice) process.warn(`${escapeUnprintable(advice)}\n`);
}
