// `npm start` and an install from a git URL both install all of the root package's dependencies.
import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { minVersion, satisfies } from 'semver';
import { expect, test } from 'vitest';
import lock from '../../package-lock.json' with { type: 'json' };

const MEGABYTE = 2 ** 20;
const installed = Object.entries(lock.packages).filter(([path]) => path && existsSync(path));

function bytesOnDisk(path) {
  const stat = lstatSync(path);
  const names = stat.isDirectory() ? readdirSync(path) : [];
  return names.reduce((sum, name) => sum + bytesOnDisk(join(path, name)), stat.blocks * 512);
}

test('the dependencies take at most 350 MB, since large ones for tests go in tools/', () => {
  const outermost = installed.filter(([path]) => !path.includes('/node_modules/'));
  const megabytes = outermost.reduce((sum, [path]) => sum + bytesOnDisk(path), 0) / MEGABYTE;
  expect(outermost.map(([path]) => path)).toContain('node_modules/vite');
  expect(megabytes).toBeLessThanOrEqual(350);
});

test('each accepts the oldest Node that defersh does, so npm gives no engine warning', () => {
  const oldest = minVersion(lock.packages[''].engines.node);
  const refusing = installed.filter(([, { engines }]) => engines?.node && !satisfies(oldest, engines.node));
  expect(refusing.map(([path]) => path)).toEqual([]);
});
