// Node's own modules, for work that they do faster. A page has none, so whatever asks must also do without.

/** A bundler sees no import here. */
export function nodeModule<Module>(name: string): Partial<Module> | undefined {
  try {
    return (globalThis as { process?: { getBuiltinModule?(id: string): Module } }).process?.getBuiltinModule?.(name);
  } catch {
    // Some runtimes imitate Node with modules that only throw.
    return undefined;
  }
}
