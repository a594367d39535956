// Real `git http-backend` behind a server on loopback. A test that uses it opens with `needs('git')`.
import { execFileSync, spawn } from 'node:child_process';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { scratchDirectory } from './scratch.js';

/** With these, the same steps give the same hashes anywhere. */
export const FIXED_IDENTITY = {
  GIT_AUTHOR_NAME: 'Author',
  GIT_AUTHOR_EMAIL: 'author@example.com',
  GIT_AUTHOR_DATE: '1700000000 +0100',
  GIT_COMMITTER_NAME: 'Committer',
  GIT_COMMITTER_EMAIL: 'committer@example.com',
  GIT_COMMITTER_DATE: '1700000100 -0500',
};

export const REAL_GIT_ENV = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1', LC_ALL: 'C.UTF-8', ...FIXED_IDENTITY };

/** Runs real git, without the machine's configuration, and gives its output. It throws if git fails. */
export function realGit(cwd, ...args) {
  return execFileSync('git', args, { cwd, env: REAL_GIT_ENV, encoding: 'utf8', stdio: 'pipe' });
}

// A page on another port may only read the answers with these.
const CORS = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Allow-Headers': 'authorization, content-type, git-protocol',
};

async function answerWithBackend(root, request, response) {
  const { pathname, search } = new URL(request.url, 'http://localhost');
  const body = await buffer(request);
  const env = {
    ...REAL_GIT_ENV,
    GIT_PROJECT_ROOT: root,
    GIT_HTTP_EXPORT_ALL: '1',
    REMOTE_USER: 'tester',
    REQUEST_METHOD: request.method,
    PATH_INFO: pathname,
    QUERY_STRING: search.slice(1),
    CONTENT_TYPE: request.headers['content-type'],
    CONTENT_LENGTH: String(body.length),
    HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
  };
  const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
  backend.stdin.on('error', () => {}).end(body);
  const output = await buffer(backend.stdout);
  const end = output.indexOf('\r\n\r\n');
  const lines = output.subarray(0, end).toString().split('\r\n');
  const { Status = '200', ...headers } = Object.fromEntries(lines.map((line) => line.split(': ')));
  response.writeHead(parseInt(Status), { ...headers, ...CORS }).end(output.subarray(end + 4));
}

/**
 * Serves a bare repository, for the length of one test, whose branch `main` has one commit of `files`. `url` is what
 * to clone, and `directory` is where it is on the host. `intercept` may answer a request itself, and then returns true.
 */
export async function serveGit(files = { 'README.md': 'hello\n' }, { intercept } = {}) {
  const [root, work] = [scratchDirectory(), scratchDirectory(files)];
  const directory = join(root, 'project.git');
  realGit(work, 'init', '-b', 'main');
  realGit(work, 'add', '.');
  realGit(work, 'commit', '--allow-empty', '-m', 'First commit');
  realGit(root, 'clone', '--bare', work, directory);
  const server = createServer((request, response) => {
    if (request.method === 'OPTIONS') response.writeHead(204, CORS).end();
    else if (!intercept?.(request, response))
      answerWithBackend(root, request, response).catch(() => response.destroy());
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, url: `${origin}/project.git`, directory };
}
