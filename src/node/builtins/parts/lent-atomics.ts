// Node's inspector copies the methods of `Atomics` as it loads, and uses none. QuickJS has no such object.
const isLent = !('Atomics' in globalThis);
if (isLent) Object.assign(globalThis, { Atomics: {} });

export function takeBackAtomics(): void {
  if (isLent) Reflect.deleteProperty(globalThis, 'Atomics');
}
