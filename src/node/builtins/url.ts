import { runtime } from 'builtin:runtime';
import { resolve as resolvePath } from '../../text/path.js';
import { pathToUrl, urlToPath } from '../runtime/file-url.js';
import { nodeError } from '../runtime/node-error.js';

type Legacy = Partial<import('url').Url>;

const querystring = (): typeof import('querystring') => runtime.builtin('querystring');
const SLASHED = /^(https?|ftp|file|wss?):$/;
// The parts of RFC 3986, with the authority taken apart.
const PARTS = /^([a-z][a-z\d+.-]*:)?(\/\/(?:([^/?#]*)@)?(\[[^\]]*\]|[^:/?#]*)(?::(\d*))?)?([^?#]*)(\?[^#]*)?(#[^]*)?$/i;

function format(url: string | URL | Legacy): string {
  if (typeof url === 'string' || url instanceof URL) return String(url);
  const protocol = url.protocol ? url.protocol.replace(/:?$/, ':') : '';
  const host = url.host ?? (url.hostname ? url.hostname + (url.port ? `:${url.port}` : '') : '');
  const auth = url.auth ? `${encodeURIComponent(url.auth).replaceAll('%3A', ':')}@` : '';
  const slashes = url.slashes || (SLASHED.test(protocol) && (host || protocol === 'file:')) ? '//' : '';
  const search = url.search ?? (typeof url.query === 'object' ? querystring().stringify(url.query ?? {}) : '');
  const marked = (mark: string, part?: string | null): string =>
    !part ? '' : part.startsWith(mark) ? part : mark + part;
  const path = slashes ? marked('/', url.pathname) : (url.pathname ?? '');
  return protocol + slashes + auth + host + path + marked('?', search) + marked('#', url.hash);
}

function parse(text: string, parseQuery = false): Legacy {
  const [, scheme, authority, auth, name, port, rest, search = null, hash = null] = PARTS.exec(
    text.trim(),
  ) as RegExpExecArray;
  const hasHost = scheme !== undefined && authority !== undefined;
  const protocol = scheme?.toLowerCase() ?? null;
  const path = hasHost ? rest || (SLASHED.test(protocol ?? '') ? '/' : '') : (authority ?? '') + rest;
  const pathname = path.replace(/[ "<>`{}|^]/g, encodeURIComponent) || null;
  const url = {
    protocol,
    slashes: hasHost || null,
    auth: hasHost && auth ? decodeURIComponent(auth) : null,
    host: hasHost ? name.toLowerCase() + (port ? `:${port}` : '') : null,
    port: (hasHost && port) || null,
    hostname: hasHost ? name.toLowerCase().replace(/^\[|\]$/g, '') : null,
    hash,
    search,
    query: parseQuery ? querystring().parse(search?.slice(1) ?? '') : (search?.slice(1) ?? null),
    pathname,
    path: (pathname ?? '') + (search ?? '') || null,
  };
  return { ...url, href: format(url) };
}

export default {
  get URL(): unknown {
    return URL;
  },
  get URLSearchParams(): unknown {
    return URLSearchParams;
  },
  fileURLToPath(url: string | URL): string {
    if (!String(url).startsWith('file:'))
      throw nodeError('ERR_INVALID_URL_SCHEME', 'The URL must be of scheme file', TypeError);
    return urlToPath(String(url));
  },
  pathToFileURL: (path: string): URL =>
    new URL(pathToUrl(resolvePath(runtime.call('cwd'), path)) + (/.\/$/.test(path) ? '/' : '')),
  parse,
  format,
  resolve(from: string, to: string): string {
    const url = new URL(to, new URL(from, 'resolve://'));
    return url.protocol === 'resolve:' ? url.pathname + url.search + url.hash : url.href;
  },
};
