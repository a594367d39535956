// A read-only source over HTTP. The server has an index of its files, as JSON: [{ "path": "/a.txt", "size": 3 }, ...].
// Mounting costs that one request, and each file costs one more when a script first reads it.

async function get(url, signal) {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`${url} answered with status ${response.status}`);
  return response;
}

/** `base` ends in a slash. Mount it with `{ virtualPath, source: httpSource(base), overlay: true }`. */
export function httpSource(base) {
  return {
    list: async () => (await get(new URL('index.json', base))).json(),
    async read(path, { signal }) {
      const url = new URL(`.${path.split('/').map(encodeURIComponent).join('/')}`, base);
      return new Uint8Array(await (await get(url, signal)).arrayBuffer());
    },
  };
}
