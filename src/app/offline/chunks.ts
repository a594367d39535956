// WebKit remembers a failed import() until the page is reloaded, so one use of a command while offline would break
// it for good. A failed fetch() is forgotten. So the build sends each import() here, to be tried by fetch() first.

const STATIC_IMPORT = /(?:from|import) ?["'`](\.\/[\w.-]+-[\w-]{8,}\.js)["'`]/g;

/** The URLs of the modules that the browser has. */
const held = new Set(
  Array.from(
    document.querySelectorAll<HTMLLinkElement & HTMLScriptElement>('script, link'),
    (tag) => tag.href ?? tag.src,
  ),
);

async function reach(url: string, seen: Set<string>): Promise<void> {
  if (held.has(url) || seen.has(url)) return;
  seen.add(url);
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Failed to fetch ${url}: reload the page if it has been updated`);
  const imported = Array.from((await response.text()).matchAll(STATIC_IMPORT), (match) => new URL(match[1], url).href);
  await Promise.all(imported.map((other) => reach(other, seen)));
}

/** Calls `load` once the chunk at `url` and those that it needs have been shown to be within reach. */
export async function whenReachable<T>(url: string, load: (url: string) => Promise<T>): Promise<T> {
  const seen = new Set<string>();
  // Chromium tries a failed import again, and is spared the extra requests.
  if (!navigator.userAgent.includes('Chrome/')) await reach(url, seen);
  const loaded = await load(url);
  for (const each of seen) held.add(each);
  return loaded;
}

/** Call it before anything is loaded lazily. */
export function guardImports(): void {
  const defershImport = (path: string): Promise<unknown> =>
    whenReachable(new URL(path, import.meta.url).href, (url) => import(/* @vite-ignore */ url));
  Object.assign(globalThis, { defershImport });
}
