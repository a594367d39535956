import type { CommandRegistry } from '../commands/registry.js';
import { Kernel } from '../kernel/kernel.js';
import { type Limits, resolveLimits } from '../kernel/limits.js';
import { DEFAULT_PATH } from '../kernel/process/programs.js';
import { createSystemTree, HOME } from '../kernel/system/tree.js';
import { Volume } from '../kernel/vfs/volume.js';

export const DEFAULT_ENV: Readonly<Record<string, string>> = {
  HOME,
  USER: 'user',
  LOGNAME: 'user',
  SHELL: '/bin/bash',
  PATH: DEFAULT_PATH,
  TMPDIR: '/tmp',
  LANG: 'C.UTF-8',
  TERM: 'xterm-256color',
};

/** A kernel on a new system tree. */
export function bootKernel(registry: CommandRegistry, limits?: Partial<Limits>): Kernel {
  const kernel = new Kernel(new Volume(resolveLimits(limits)), registry);
  createSystemTree(kernel);
  return kernel;
}
