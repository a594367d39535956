// The page's side of working offline.
import { byId } from '../dom.js';
import { whenReachable } from './chunks.js';
import type { Greeting, Site } from './site.js';

// Few enough that a command which the user is waiting for is not queued behind the rest.
const LOADS_AT_ONCE = 4;
const ISOLATING_KEY = 'defersh-isolating';
const ISOLATING_MS = 5000;

const version = document.querySelector<HTMLMetaElement>('meta[name=defersh-version]')?.content ?? '';

/** Rejects where there are no service workers, as over plain HTTP. */
async function activeWorker(): Promise<ServiceWorker> {
  const registration = await navigator.serviceWorker.register('./service-worker.js');
  const { active } = registration;
  // Left to itself, a browser may put off looking for a new build for as long as the worker is busy.
  if (active) registration.update().catch(() => {});
  return active ?? ((await navigator.serviceWorker.ready).active as ServiceWorker);
}

/** Loads the page once more, through the service worker, which adds the headers that its host does not send. */
export async function isolate(): Promise<void> {
  try {
    // If that has just been tried, it does not help here.
    if (top !== self || Date.now() - Number(sessionStorage.getItem(ISOLATING_KEY)) < 6 * ISOLATING_MS) return;
    if (!(await Promise.race([activeWorker(), new Promise((resolve) => setTimeout(resolve, ISOLATING_MS))]))) return;
    sessionStorage.setItem(ISOLATING_KEY, String(Date.now()));
  } catch {
    // The page works without it, and a tool that cannot run says why.
    return;
  }
  location.reload();
  await new Promise(() => {});
}

function preload(href: string): Promise<unknown> {
  const link = Object.assign(document.createElement('link'), { rel: 'modulepreload', href });
  const loaded = new Promise((onload, onerror) => document.head.append(Object.assign(link, { onload, onerror })));
  return loaded.finally(() => link.remove());
}

/** Puts the page's own modules in memory, without running them. This needs no service worker. */
async function loadModules(): Promise<void> {
  const { core } = (await (await fetch(version)).json()) as Site;
  const paths = core.filter((path) => path.endsWith('.js'));
  const loadNext = async (): Promise<void> => {
    for (let path; (path = paths.shift()); ) await whenReachable(new URL(path, location.href).href, preload);
  };
  await Promise.all(Array.from({ length: LOADS_AT_ONCE }, loadNext));
  document.documentElement.dataset.loaded = '';
}

const fetched = new Set<string>();
let hasAsked = false;

/** A tool that was used before the worker had started must be kept too. */
function noteFetches(): void {
  new PerformanceObserver((list) => {
    const unseen = (list.getEntries() as PerformanceResourceTiming[]).filter(
      ({ name, workerStart }) => workerStart === 0 && name.includes('/assets/') && !fetched.has(name),
    );
    for (const { name } of unseen) fetched.add(name);
    if (hasAsked && unseen.length > 0) askWorker().catch(() => {});
  }).observe({ type: 'resource', buffered: true });
}

async function askWorker(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  (await activeWorker()).postMessage({ version, fetched: [...fetched] } satisfies Greeting, [port2]);
  hasAsked = true;
  const { data: isKept } = await new Promise<MessageEvent<boolean>>((resolve) => (port1.onmessage = resolve));
  byId('works-offline').hidden = !isKept;
}

/** Fetches all of the page but its large tools, and has it kept for later visits. */
export async function prepare(): Promise<void> {
  noteFetches();
  // What fails now is fetched when it is used, or when the network is back.
  const attempt = async (): Promise<void> => {
    const loaded = loadModules().catch(() => {});
    // A first worker is wanted at once. An update can wait until this page has its own modules.
    if (navigator.serviceWorker?.controller) await loaded;
    await askWorker().catch(() => {});
  };
  addEventListener('online', () => void attempt());
  // A newer build has taken over, and may have an older one's files to clear away.
  navigator.serviceWorker?.addEventListener('controllerchange', () => void askWorker().catch(() => {}));
  await attempt();
}
