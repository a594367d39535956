// A cleanup must not depend on the network, so the commands that it names are loaded when it is registered.
import { basename } from '../../text/path.js';
import type { Shell } from '../state/shell.js';
import { printFunction } from '../syntax/printer.js';
import type { Command } from '../syntax/ast.js';
import { findBuiltin } from './find-builtin.js';

const LARGEST_SCRIPT = 64 * 1024;

const wordsOfBodies = new WeakMap<Command, string[]>();

/** Every word counts, not only the first of a command, since `xargs`, `find` and `env` run their arguments. */
export const wordsIn = (code: string): string[] => code.match(/[\w./+-]+/g) ?? [];

function wordsOfBody(body: Command): string[] {
  if (!wordsOfBodies.has(body)) wordsOfBodies.set(body, [...new Set(wordsIn(printFunction('', body)))]);
  return wordsOfBodies.get(body) as string[];
}

function wordsOfScript({ process: { vfs } }: Shell, path: string): string[] {
  const inode = path.includes('/') ? vfs.probe(path) : undefined;
  const content = inode?.type === 'file' && inode.getSize() <= LARGEST_SCRIPT ? inode.view() : undefined;
  return content?.[0] === 0x23 && content[1] === 0x21 ? wordsIn(new TextDecoder().decode(content)) : [];
}

/** Starts loading what `words` name, also through functions and scripts. A failure is left for the cleanup to retry. */
export function preloadNamed(shell: Shell, words: readonly string[]): void {
  const { commands } = shell.process.kernel;
  const all = new Set(words);
  for (const word of all) {
    const definition = shell.functions.get(word);
    for (const inner of definition ? wordsOfBody(definition.body) : wordsOfScript(shell, word)) all.add(inner);
    const name = word.includes('/') ? basename(word) : word;
    const builtin = findBuiltin(shell, word);
    builtin?.load?.().catch(() => {});
    if (commands.has(name) && !commands.loaded(name) && !builtin) commands.resolve(name).catch(() => {});
  }
}

/** A trap is often set before the function that it calls is defined. */
export function preloadIfTrapped(shell: Shell, name: string): void {
  if ([...shell.traps.values()].some((action) => action.includes(name))) preloadNamed(shell, [name]);
}
