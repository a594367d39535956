import type { VFS } from '../../../kernel/vfs/vfs.js';
import { compileGlob, type Glob } from '../../../text/glob.js';
import { childPath } from '../../../text/path.js';

export interface IgnoreRule {
  /** The directory of the .gitignore, with a slash. */
  base: string;
  /** One for each name of a path. `undefined` stands for `**`. */
  steps: (Glob | undefined)[];
  negated: boolean;
  onlyDirectories: boolean;
}

export function readIgnoreRules(vfs: VFS, directory: string): IgnoreRule[] {
  const path = childPath(directory, '.gitignore');
  if (vfs.tryStat(path)?.type !== 'file') return [];
  const lines = vfs
    .readFileString(path)
    .split('\n')
    .map((line) => line.trimEnd());
  return lines
    .filter((line) => line && line[0] !== '#')
    .map((line) => {
      const pattern = line.replace(/^!|\/$/g, '').replace(/\/\*\*$/, '/*/**');
      const names = pattern.includes('/') ? pattern.split('/').filter(Boolean) : ['**', pattern];
      const steps = names.map((name) => (name === '**' ? undefined : compileGlob(name)));
      return { base: childPath(directory, ''), steps, negated: line[0] === '!', onlyDirectories: line.endsWith('/') };
    });
}

function matches({ base, steps }: IgnoreRule, path: string): boolean {
  const names = path.slice(base.length).split('/');
  // How many names the steps so far can have taken, fewest first.
  let taken = [0];
  for (const step of steps) {
    const [fewest = Infinity] = taken;
    taken = step
      ? taken.filter((count) => count < names.length && step.test(names[count])).map((count) => count + 1)
      : [...names.keys(), names.length].filter((count) => count >= fewest);
  }
  return taken.includes(names.length);
}

/** The last rule that matches decides. */
export function isIgnored(rules: IgnoreRule[], path: string, isDirectory: boolean): boolean {
  return rules.findLast((rule) => (isDirectory || !rule.onlyDirectories) && matches(rule, path))?.negated === false;
}
