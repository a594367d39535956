// Keeps the site for use offline, and isolates it on a host that sends no headers. Each build has a cache of its own.
// A new build's worker takes over at once, and goes on serving the older caches to the tabs that are still open.
import type { Greeting, Site } from './site.js';

declare const SITE: Site;
declare const ISOLATION_HEADERS: Record<string, string>;

// The DOM's types and a service worker's cannot both be loaded, so this declares the little that is used.
interface WorkerEvent extends MessageEvent<Greeting> {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}
declare const self: {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void>; matchAll(options: object): Promise<{ url: string }[]> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

const PAGE = 'index.html';
const FETCHES_AT_ONCE = 6;
// A network that is there but does not answer must not keep the page from opening.
const PATIENCE_MS = 3000;

const { registration, clients } = self;
const { scope } = registration;
const CACHE_PREFIX = `defersh ${scope} `;
const CACHE = CACHE_PREFIX + SITE.version;
const PATHS = new Set([...SITE.core, ...SITE.optional]);

/** The name of a file in assets/ has a hash of its content, so a copy from any build will do. */
const isImmutable = (path: string): boolean => path.startsWith('assets/');

/** Some hosts answer with a page for any file that they do not have. */
const isTheFile = (path: string, { status, headers }: Response): boolean =>
  status === 200 && (path.endsWith('.html') || !headers.get('Content-Type')?.includes('text/html'));

async function kept(path: string, inAnyBuild = true): Promise<Response | undefined> {
  const find = (cacheName?: string): Promise<Response | undefined> =>
    caches.match(scope + path, { cacheName, ignoreVary: true }).catch(() => undefined);
  return (await find(CACHE)) ?? (inAnyBuild ? find() : undefined);
}

async function keep(cache: Cache, path: string, isWanted = !SITE.optional.includes(path)): Promise<void> {
  const earlier = isImmutable(path) ? await kept(path) : undefined;
  if (!earlier && !isWanted) return;
  const url = scope + (path === PAGE ? '' : path);
  const response = earlier ?? (await fetch(url, { cache: isImmutable(path) ? 'default' : 'no-cache' }));
  if (!isTheFile(path, response) || (path === PAGE && !(await response.clone().text()).includes(SITE.version)))
    throw new Error(`the server no longer has this build's ${path}`);
  await cache.put(scope + path, response);
}

let keeping: Promise<void> | undefined;

/** The page goes in last, so a cache that has it is whole. Tools that an earlier build kept are carried over. */
async function keepAll(): Promise<void> {
  if (await kept(PAGE, false)) return;
  const cache = await caches.open(CACHE);
  const paths = [...PATHS].filter((path) => path !== PAGE);
  const keepNext = async (): Promise<void> => {
    for (let path; (path = paths.shift()); ) await keep(cache, path);
  };
  await Promise.all(Array.from({ length: FETCHES_AT_ONCE }, keepNext));
  await keep(cache, PAGE);
}

/** Answers a page that is idle. Older caches go once that page is of this build, and the only one. */
async function prepare({ version, fetched }: Greeting): Promise<void> {
  await clients.claim();
  for (const path of SITE.optional.filter((tool) => fetched.includes(scope + tool))) {
    // Its fetch may have failed then, too.
    if (!(await kept(path, false))) await keep(await caches.open(CACHE), path, true).catch(() => {});
  }
  await (keeping ??= keepAll().finally(() => (keeping = undefined)));
  const pages = (await clients.matchAll({ includeUncontrolled: true })).filter(({ url }) => pathOf(url) === PAGE);
  if (version !== SITE.version || pages.length > 1 || registration.installing || registration.waiting) return;
  for (const name of await caches.keys())
    if (name.startsWith(CACHE_PREFIX) && name !== CACHE) await caches.delete(name);
}

function pathOf(url: string): string | undefined {
  return url.startsWith(scope) ? url.slice(scope.length).replace(/[?#].*/, '') || PAGE : undefined;
}

async function fromCacheFirst(path: string, event: WorkerEvent): Promise<Response> {
  const found = await kept(path);
  if (found) return found;
  const response = await fetch(event.request);
  if (SITE.optional.includes(path) && isTheFile(path, response)) {
    const copy = response.clone();
    event.waitUntil(caches.open(CACHE).then((cache) => cache.put(scope + path, copy)));
  }
  return response;
}

async function fromNetworkFirst(path: string, { request }: WorkerEvent): Promise<Response> {
  const fetched = fetch(request);
  const late = new Promise<undefined>((resolve) => setTimeout(resolve, PATIENCE_MS));
  const response = await Promise.race([fetched, late]).catch(() => undefined);
  return response && response.status < 500 ? response : ((await kept(path)) ?? fetched);
}

async function isolated(response: Response): Promise<Response> {
  if (response.status !== 200) return response;
  const headers = new Headers(response.headers);
  const page = await response.blob();
  // Another program may be served at this address by now, as is common on localhost.
  if ((await page.text()).includes('name="defersh-version"'))
    for (const name in ISOLATION_HEADERS) headers.set(name, ISOLATION_HEADERS[name]);
  return new Response(page, { headers });
}

self.addEventListener('install', (event) => {
  // The first worker is wanted at once, for its headers. A later one must not take over until it can work offline.
  event.waitUntil((registration.active ? keepAll() : Promise.resolve()).then(() => self.skipWaiting()));
});

self.addEventListener('activate', (event) => event.waitUntil(clients.claim()));

self.addEventListener('message', (event) => {
  const answer = (isKept: boolean) => (): void => event.ports[0].postMessage(isKept);
  event.waitUntil(prepare(event.data).then(answer(true), answer(false)));
});

self.addEventListener('fetch', (event) => {
  const path = event.request.method === 'GET' ? pathOf(event.request.url) : undefined;
  if (path === undefined) return;
  if (isImmutable(path)) event.respondWith(fromCacheFirst(path, event));
  else if (path === PAGE) event.respondWith(fromNetworkFirst(path, event).then(isolated));
  else if (PATHS.has(path)) event.respondWith(fromNetworkFirst(path, event));
});
