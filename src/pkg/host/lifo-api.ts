export interface LifoAPI {
  /** An ES module, by a specifier such as `chalk@5` from the CDN, or by its full URL. It is downloaded once. */
  import(specifier: string): Promise<unknown>;
  /** A compiled module, from an `http:`, `https:` or `file:` URL. One from the network is downloaded once. */
  loadWasm(url: string | URL): Promise<WebAssembly.Module>;
  /** `path` from the command's directory. */
  resolve(path: string): string;
  /** The CDN's URL, with no slash at the end. */
  readonly cdn: string;
}
