// Loopback stand-ins for the services that packages come from.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { promisify } from 'node:util';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { rolldown } from 'rolldown';
import satisfies from 'semver/functions/satisfies.js';
import rcompare from 'semver/functions/rcompare.js';
import { writeTar } from '../../src/commands/archive/lib/formats/tar.js';
import { serve } from './http-server.js';
import { requireTool } from './test-tools.js';

const CORS = { 'access-control-allow-origin': '*' };
const hash = (algorithm, content) => createHash(algorithm).update(content).digest('base64');

function answer(response, body, type = 'application/json') {
  if (body === undefined) return response.writeHead(404, CORS).end('Not found');
  response
    .writeHead(body.status ?? 200, { ...CORS, 'content-type': type })
    .end(body.constructor === Object ? JSON.stringify(body) : body);
}

export async function tarball(files, top = 'package/') {
  const header = { type: 'file', mode: 0o644, mtime: 0, uid: 0, gid: 0 };
  const members = Object.entries(files).map(([name, body]) => ({
    ...header,
    name: top + name,
    content: Buffer.from(body),
  }));
  return gzipSync(await buffer(writeTar(members)));
}

/** A plain library. */
export function library(name, version, code, dependencies = {}) {
  return { 'package.json': JSON.stringify({ name, version, dependencies }), 'index.js': code };
}

/** The files of a real package that is installed at `root`, without its own node_modules. */
export function realPackage(root) {
  const paths = readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(root, join(entry.parentPath, entry.name)));
  const own = paths.filter((path) => !path.startsWith('node_modules/'));
  return Object.fromEntries(own.map((path) => [path, readFileSync(join(root, path))]));
}

const commitOf = (files) => createHash('sha1').update(JSON.stringify(files)).digest('hex');

/**
 * One server that is a registry, jsDelivr and GitHub's API, for `releases`, which are maps of files with the latest
 * last. `repositories` are by `user/repo@ref`, with the default branch first. If `intercept` is set on the result and
 * returns true, it has answered.
 *
 * As jsDelivr does, it keeps its first list of a branch's files, refuses Windows programs, and tells of a deprecated
 * version only by passing over it in `resolved`.
 */
export async function servePackages(releases, repositories = {}) {
  const describe = async (files) => ({ json: JSON.parse(files['package.json']), files, tarball: await tarball(files) });
  const all = await Promise.all(releases.map(describe));
  const listings = new Map();

  function filesOf(kind, release) {
    if (kind === 'npm') return all.find(({ json }) => `${json.name}@${json.version}` === release)?.files;
    return (
      repositories[release] ?? Object.values(repositories).find((files) => release.endsWith(`@${commitOf(files)}`))
    );
  }

  function listing(kind, release) {
    const files = filesOf(kind, release);
    if (!files) return { status: 404, message: `Couldn't find version ${release}.` };
    const entry = ([name, body]) => ({ name: `/${name}`, hash: hash('sha256', body), size: Buffer.byteLength(body) });
    if (!listings.has(release)) listings.set(release, { files: Object.entries(files).map(entry) });
    return listings.get(release);
  }

  function packageDocument(path) {
    const [, isCdn, name, range] = /^(\/v1\/packages\/npm)?\/(.*?)(?:\/resolved\?specifier=(.*))?$/.exec(path);
    const named = all.filter(({ json }) => json.name === name);
    const manifests = named.map(({ json }) => json);
    if (named.length === 0) return undefined;
    if (range) {
      const fitting = manifests.filter(({ version }) => satisfies(version, range));
      fitting.sort((a, b) => Number(!b.deprecated) - Number(!a.deprecated) || rcompare(a.version, b.version));
      return { type: 'npm', name, version: fitting[0]?.version ?? null };
    }
    const tags = {
      latest: manifests.findLast(({ version }) => !version.includes('-'))?.version,
      next: manifests.at(-1).version,
    };
    if (isCdn) return { tags, versions: manifests.map(({ version }) => ({ version })).reverse() };
    const dist = (one) => ({
      tarball: `${server.origin}/tarballs/${all.indexOf(one)}`,
      integrity: `sha512-${hash('sha512', one.tarball)}`,
    });
    const versions = named.map((one) => [one.json.version, { ...one.json, dist: dist(one) }]);
    return { name, 'dist-tags': tags, versions: Object.fromEntries(versions) };
  }

  function route(path) {
    const [, repository, ref] = /^\/repos\/(.+?)\/commits\/(.+)$/.exec(path) ?? [];
    if (repository) {
      const key = Object.keys(repositories).find((one) =>
        ref === 'HEAD' ? one.startsWith(`${repository}@`) : one === `${repository}@${ref}`,
      );
      return key ? commitOf(repositories[key]) : { status: 404, message: 'Not Found' };
    }
    const [, isListing, kind, release, file] =
      /^(\/v1\/packages)?\/(npm|gh)\/(.+?@[^/?]+)(?:\/(.*)|\?structure=flat)$/.exec(path) ?? [];
    if (isListing) return listing(kind, release);
    if (release) return /\.(exe|msi)$/.test(file) ? { status: 403 } : filesOf(kind, release)?.[file];
    return path.startsWith('/tarballs/') ? all[path.slice('/tarballs/'.length)].tarball : packageDocument(path);
  }

  const server = await serve(
    ({ url }, response) => server.intercept?.(url, response) || answer(response, route(decodeURIComponent(url))),
  );
  const cdn = { jsdelivr: { api: server.origin, files: server.origin }, github: server.origin };
  return Object.assign(server, { registry: { registry: server.origin, ...cdn }, jsdelivr: cdn });
}

/**
 * esm.sh, for packages in node_modules. A range redirects to the exact version, which is a short module that
 * re-exports a minified browser build by its absolute path. `extra` are more modules by path.
 */
export function serveModules(extra = {}) {
  const { resolve } = createRequire(import.meta.url);
  return serve(async ({ url }, response) => {
    const [, name, range, isBuild] = /^\/(chalk|marked)@([^/]+)(\/es2022\/\w+\.mjs)?$/.exec(url) ?? [];
    const script = (code) => answer(response, code, 'application/javascript; charset=utf-8');
    if (typeof extra[url] === 'function') return extra[url](response);
    if (!name) return script(extra[url]);
    const root = resolve(name).replace(new RegExp(`(?<=node_modules/${name})/.*`), '');
    const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    if (!version.startsWith(range)) return answer(response, undefined);
    if (range !== version) return response.writeHead(302, { ...CORS, location: `/${name}@${version}` }).end();

    const bundle = await rolldown({ input: name, cwd: dirname(dirname(root)), platform: 'browser' });
    const [{ code, exports }] = (await bundle.generate({ format: 'esm', minify: true })).output;
    await bundle.close();
    const build = JSON.stringify(`/${name}@${version}/es2022/${name}.mjs`);
    const facade = `export * from ${build};\n${exports.includes('default') ? `export { default } from ${build};\n` : ''}`;
    script(`/* esm.sh - ${name}@${version} */\n${isBuild ? code : facade}`);
  });
}

/** A real registry with no uplink, to which npm itself publishes. */
export async function startVerdaccio() {
  const root = mkdtempSync(join(tmpdir(), 'defersh-registry-'));
  const { runServer } = requireTool('verdaccio');
  const server = await runServer({
    configPath: join(root, 'config.yaml'),
    self_path: root,
    storage: join(root, 'storage'),
    uplinks: {},
    packages: { '**': { access: '$all', publish: '$all' } },
    web: { enable: false },
    log: { type: 'stdout', level: 'fatal' },
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const host = `127.0.0.1:${server.address().port}`;
  writeFileSync(join(root, 'npmrc'), `//${host}/:_authToken=anonymous\nupdate-notifier=false\n`);

  return {
    url: `http://${host}`,
    async publish(files) {
      const cwd = mkdtempSync(join(root, 'package-'));
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(cwd, name)), { recursive: true });
        writeFileSync(join(cwd, name), content);
      }
      // None of the user's own settings come along, so nothing can be published elsewhere.
      const env = { PATH: process.env.PATH, HOME: root };
      const args = [
        'publish',
        '--tag=latest',
        '--ignore-scripts',
        `--registry=http://${host}`,
        `--userconfig=${join(root, 'npmrc')}`,
      ];
      await promisify(execFile)('npm', args, { cwd, env });
    },
    close() {
      server.closeAllConnections();
      server.close();
      rmSync(root, { recursive: true, force: true });
    },
  };
}
