export interface LifoAPI {
  /** An ES module, by a specifier such as `chalk@5` from the CDN, or by its full URL. A sandbox evaluates it once. */
  import(specifier: string): Promise<unknown>;
  /**
   * One of the package's own modules, evaluated once with all that it imports, so that its state lasts from run to run.
   * If it exports `dispose`, that is called when the sandbox is destroyed.
   */
  keep(specifier: string): Promise<unknown>;
  /** A compiled module, from an `http:`, `https:` or `file:` URL. One from the network is downloaded once. */
  loadWasm(url: string | URL): Promise<WebAssembly.Module>;
  /** `path` from the command's directory. */
  resolve(path: string): string;
  /** The CDN's URL, with no slash at the end. */
  readonly cdn: string;
}
