// These need no `URL`, which QuickJS lacks until it is loaded.

/** Whether a module has to be fetched, rather than read from a file. */
export function isRemote(id: string): boolean {
  return /^(https?:\/\/|blob:|data:)/i.test(id);
}

export function isHttp(id: string): boolean {
  return /^https?:/i.test(id);
}

export function pathToUrl(path: string): string {
  return `file://${encodeURI(path).replace(/[?#]/g, encodeURIComponent)}`;
}

/** Gives anything but a `file:` URL back as it is. */
export function urlToPath(url: string): string {
  const [, path] = /^file:\/\/(?:localhost)?(\/[^?#]*)/.exec(url) ?? [];
  return path === undefined ? url : decodeURIComponent(path);
}
