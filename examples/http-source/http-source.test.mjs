import { once } from 'node:events';
import { createServer } from 'node:http';
import { Sandbox } from 'defersh';
import { expect, onTestFinished, test } from 'vitest';
import { httpSource } from './http-source.js';

const FILES = { '/docs/a #1.txt': 'one\n', '/docs/b.txt': 'two\n' };

test('a script fetches only the files that it reads, and a missing one is an error', async () => {
  const index = [
    ...Object.entries(FILES).map(([path, text]) => ({ path, size: text.length })),
    { path: '/gone', size: 1 },
  ];
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(decodeURIComponent(url));
    const body = url === '/index.json' ? JSON.stringify(index) : FILES[decodeURIComponent(url)];
    response.writeHead(body ? 200 : 404, { connection: 'close' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  const source = httpSource(`http://127.0.0.1:${server.address().port}/`);
  const sandbox = await Sandbox.create({ mounts: [{ virtualPath: '/remote', source, overlay: true }], cwd: '/remote' });
  onTestFinished(() => sandbox.destroy());
  const { stdout, stderr } = await sandbox.commands.run('ls docs; cat docs/a* gone');
  expect([stdout, asked]).toEqual(['a #1.txt\nb.txt\none\n', ['/index.json', '/docs/a #1.txt', '/gone']]);
  expect(stderr).toMatch(/gone: Input\/output error .*404/);
});
