export interface NetworkOptions {
  /** `true` for every URL, or the URL prefixes that may be reached. Nothing is allowed by default. */
  allow?: boolean | readonly string[];
  /** Sends the requests that the policy lets through. It must honour `redirect: 'manual'`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

export interface NetworkRequest {
  method?: string;
  headers?: HeadersInit;
  body?: string | Uint8Array | Blob | FormData;
  signal?: AbortSignal;
  /** With `manual`, a redirect is the response. */
  redirect?: 'follow' | 'manual';
  maxRedirects?: number;
  /** Sees each redirect before it is followed, except where a browser hides them. */
  onRedirect?: (response: Response, next: URL) => void;
}

/** `url`: not a usable URL. `refused`: by the policy. `redirects`: too many. `failed`: no response came. */
export type NetworkFailure = 'url' | 'refused' | 'redirects' | 'failed';

export class NetworkError extends Error {
  override name = 'NetworkError';
  readonly kind: NetworkFailure;

  constructor(kind: NetworkFailure, message: string, options?: ErrorOptions) {
    super(message, options);
    this.kind = kind;
  }
}

const HTTP = ['http:', 'https:'];
const SOCKET = ['ws:', 'wss:'];
const REDIRECTS = [301, 302, 303, 307, 308];
const DEFAULT_MAX_REDIRECTS = 20;
const CREDENTIAL_HEADERS = ['authorization', 'cookie', 'proxy-authorization'];
const BODY_HEADERS = ['content-type', 'content-length', 'content-encoding', 'content-language', 'content-location'];
// A `..` that the URL parser leaves alone, but that a server may act on once it has decoded the path.
const DISGUISED_PARENT = /(\/|%2f|%5c)(\.|%2e){2}($|\/|;|%2f|%5c|%3b)/i;

/** The one way out of a sandbox. Every request, and every redirect, passes the policy before it is sent. */
export class Network {
  readonly #prefixes: URL[] | 'all';
  readonly #send: NonNullable<NetworkOptions['fetch']>;

  constructor({ allow = false, fetch: send }: NetworkOptions = {}) {
    if (typeof allow !== 'boolean' && !Array.isArray(allow)) {
      throw new TypeError('network.allow must be true or a list of URL prefixes');
    }
    this.#prefixes = allow === true ? 'all' : (allow || []).map(parsePrefix);
    this.#send = (url, init) => (send ?? fetch)(url, init);
  }

  /** The parsed URL, if an HTTP request may go to it. Otherwise it throws a `NetworkError`. */
  check(url: string | URL): URL {
    const parsed = parseUrl(url, HTTP);
    if (!this.#covers(parsed)) throw refusal(parsed);
    return parsed;
  }

  /** As `check`, for a WebSocket. An `https:` prefix covers `wss:` too, and an `http:` one `ws:`. */
  checkSocket(url: string | URL): URL {
    const parsed = parseUrl(url, SOCKET);
    const handshake = new URL(parsed.href.replace(/^ws/, 'http'));
    if (!this.#covers(parsed) && !this.#covers(handshake)) throw refusal(parsed);
    return parsed;
  }

  /** Rejects with a `NetworkError`, or with the signal's reason. An HTTP error status is a response like any other. */
  async fetch(address: string | URL, request: NetworkRequest = {}): Promise<Response> {
    const { signal, redirect = 'follow', maxRedirects = DEFAULT_MAX_REDIRECTS } = request;
    let { method = 'GET', body } = request;
    let url = this.check(address);
    const headers = new Headers(request.headers);
    // A browser hides where a redirect leads, so it may follow one only when every URL is allowed.
    const browserFollows = redirect === 'follow' && maxRedirects > 0 && this.#prefixes === 'all' && inBrowser();

    for (let followed = 0; ; followed++) {
      const response = await this.#request(url, {
        method,
        headers: new Headers(headers),
        body: body as BodyInit | undefined,
        signal,
        redirect: browserFollows ? 'follow' : 'manual',
        // The page's cookies belong to the host, not to the scripts that it runs.
        credentials: 'omit',
      });
      const { status } = response;
      const location = REDIRECTS.includes(status) ? response.headers.get('location') : null;
      if (location === null || redirect === 'manual') return response;
      discard(response);
      if (followed >= maxRedirects) throw new NetworkError('redirects', `more than ${maxRedirects} redirects`);
      const next = parseUrl(location, HTTP, url);
      if (!this.#covers(next)) throw refusal(next, 'the redirect to ');
      request.onRedirect?.(response, next);

      if (next.origin !== url.origin) for (const name of CREDENTIAL_HEADERS) headers.delete(name);
      if (status === 303 ? !/^head$/i.test(method) : status < 303 && /^post$/i.test(method)) {
        method = 'GET';
        body = undefined;
        for (const name of BODY_HEADERS) headers.delete(name);
      }
      url = next;
    }
  }

  /** Asks only whether a server answers, which a page may do even of one that does not admit it by CORS. */
  async probe(address: string | URL, signal: AbortSignal): Promise<Response> {
    // Without CORS a browser insists on following redirects, which the policy could not then see.
    // An isolated page is given no such response at all.
    const isBlind = this.#prefixes === 'all' && inBrowser() && !globalThis.crossOriginIsolated;
    const init: RequestInit = isBlind ? { mode: 'no-cors' } : { redirect: 'manual' };
    const url = this.check(address);
    return this.#attempt(url, { ...init, method: 'HEAD', cache: 'no-store', credentials: 'omit', signal });
  }

  async #attempt(url: URL, init: RequestInit): Promise<Response> {
    try {
      return await this.#send(url.href, init);
    } catch (cause) {
      init.signal?.throwIfAborted();
      throw new NetworkError('failed', describeFailure(url, cause, init.mode !== 'no-cors'), { cause });
    }
  }

  async #request(url: URL, init: RequestInit): Promise<Response> {
    const response = await this.#attempt(url, init);
    if (response.type === 'opaqueredirect') {
      const advice = this.#prefixes === 'all' ? 'follow redirects' : 'set network.allow to true';
      const message = `${shown(url)} redirects, and a browser does not show where to; use the final URL, or ${advice}`;
      throw new NetworkError('refused', message);
    }
    // A host's own `fetch` may have followed redirects regardless.
    if (response.redirected && !this.#covers(new URL(response.url))) {
      discard(response);
      throw refusal(new URL(response.url), 'the redirect to ');
    }
    return response;
  }

  #covers({ origin, pathname }: URL): boolean {
    if (this.#prefixes === 'all') return true;
    return this.#prefixes.some((prefix) => {
      if (prefix.origin !== origin) return false;
      const base = prefix.pathname.replace(/\/$/, '');
      return base === '' || (`${pathname}/`.startsWith(`${base}/`) && !DISGUISED_PARENT.test(pathname));
    });
  }
}

function parsePrefix(prefix: string): URL {
  const url = URL.canParse(prefix) ? new URL(prefix) : undefined;
  if (url && [...HTTP, ...SOCKET].includes(url.protocol) && !url.search && !url.host.includes('*')) return url;
  throw new TypeError(`network.allow: '${prefix}' is not a URL prefix such as 'https://example.com/api'`);
}

function parseUrl(address: string | URL, protocols: string[], base?: URL): URL {
  if (!URL.canParse(address, base)) throw new NetworkError('url', `'${String(address)}' is not a valid URL`);
  const url = new URL(address, base);
  if (protocols.includes(url.protocol)) return url;
  throw new NetworkError('url', `${url.protocol} URLs are not supported, only ${protocols.join(' and ')}`);
}

/** Without the password and query, which may be secrets. */
function shown({ origin, pathname }: URL): string {
  return origin + pathname;
}

function refusal(url: URL, what = ''): NetworkError {
  return new NetworkError('refused', `${what}${shown(url)} is not allowed; add it to the sandbox's network.allow`);
}

function discard(response: Response): void {
  response.body?.cancel().catch(() => {});
}

export function inBrowser(): boolean {
  return typeof origin === 'string';
}

function describeFailure(url: URL, error: unknown, needsCors: boolean): string {
  const root = error instanceof Error && error.cause instanceof Error && error.cause.message ? error.cause : error;
  const failure = `cannot reach ${url.origin}: ${root instanceof Error ? root.message : String(root)}`;
  // A browser gives the same bare TypeError for a server that is down and for one that does not admit this page.
  if (!needsCors || !(error instanceof TypeError) || !inBrowser() || url.origin === origin) return failure;
  return `${failure} (if the server is up, the likely cause is CORS: it must send Access-Control-Allow-Origin for ${origin})`;
}
