/** What one build of the site consists of, as paths from its root. scripts/offline-plugin.mjs works it out. */
export interface Site {
  /** The path of this list. It differs from build to build, and the build's index.html names it. */
  version: string;
  /** The page's own code and its docs, which are kept as soon as the page is idle. */
  core: string[];
  /** Large tools, which are kept when they are first used. */
  optional: string[];
}

/** What an idle page tells the service worker. The answer is whether the site is now kept. */
export interface Greeting {
  version: string;
  /** The URLs that the page fetched before it had a worker, which may include large tools. */
  fetched: string[];
}
