// Lets a sandbox mount the files of a web server, for reading. The server must list them in index.json, as
// [{ "path": "/a.txt", "size": 3 }, ...]. Mounting fetches that list. Each file is fetched when it is first read.

async function get(url, signal) {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`${url} answered with status ${response.status}`);
  return response;
}

/**
 * `base` is the URL of the files, and ends in a slash. Mount it with `{ virtualPath, source: httpSource(base) }`.
 * Add `overlay: true` to let scripts write there, in memory.
 */
export function httpSource(base) {
  return {
    list: async () => (await get(new URL('index.json', base))).json(),
    async read(path, { signal }) {
      const url = new URL(`.${path.split('/').map(encodeURIComponent).join('/')}`, base);
      return new Uint8Array(await (await get(url, signal)).arrayBuffer());
    },
  };
}
