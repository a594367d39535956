// Checks the options of `Sandbox.create` before anything is made, stored or mounted.
import { ANY, checkOptions, entriesOf, FLAG, FUNCTION, type Kind, STRING } from '../kernel/arguments.js';
import { fileBytes } from './fs.js';
import type { SandboxOptions } from './sandbox.js';

const PERSIST: Kind = ['true or the name of a store', (value) => typeof value === 'string' || FLAG[1](value)];

const OPTIONS: Record<keyof SandboxOptions, Kind> = {
  files: ANY,
  env: ANY,
  cwd: STRING,
  persist: PERSIST,
  mounts: ['an array', Array.isArray],
  network: ANY,
  packages: ANY,
  wasm: ANY,
  limits: ['an object', (value) => typeof value === 'object'],
  terminal: ANY,
};

export function checkSandboxOptions(options: SandboxOptions): void {
  checkOptions('Sandbox.create: options', options, OPTIONS);
  checkOptions('network', options.network, { allow: ANY, fetch: FUNCTION });
  checkOptions('packages', options.packages, { allow: ANY, registry: ANY, cdn: ANY, jsdelivr: ANY, github: ANY });
  checkOptions('packages.jsdelivr', options.packages?.jsdelivr ?? undefined, { api: ANY, files: ANY });
}

/** The `files` option as bytes. */
export async function readFiles(files: SandboxOptions['files']): Promise<[string, Uint8Array][]> {
  const read: [string, Uint8Array][] = [];
  for (const [path, content] of entriesOf('files', files)) {
    const bytes = fileBytes(`files['${path}']`, content);
    read.push([path, bytes instanceof Promise ? await bytes : bytes]);
  }
  return read;
}
