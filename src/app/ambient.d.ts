/** The URL of each peer's `.wasm` file, in a page built with scripts/tool-assets-plugin.mjs. */
declare module 'virtual:tool-assets' {
  const urls: Record<string, string>;
  export default urls;
}
