/** The Worker's code as one script, which scripts/wasi-worker-plugin.mjs bundles from worker/main.ts. */
declare module 'virtual:sqlite-worker' {
  const source: string;
  export default source;
}
