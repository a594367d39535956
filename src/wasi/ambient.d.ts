/** The Worker's code as one script, which scripts/wasi-worker-plugin.mjs bundles from worker/main.ts. */
declare module 'virtual:wasi-worker' {
  const source: string;
  export default source;
}

// JavaScript Promise Integration, which TypeScript's own declarations lack.
declare namespace WebAssembly {
  const Suspending: new (callback: (...args: never[]) => unknown) => ImportValue;
  function promising(exported: unknown): (...args: unknown[]) => Promise<unknown>;
}
