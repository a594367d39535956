// Random calls go to the VFS and to the real filesystem, which must give the same answers and end up the same.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOST } from '../../src/kernel/vfs/types.js';
import { VFS } from '../../src/kernel/vfs/vfs.js';
import { listTree } from '../support/sandbox.js';

const ROUNDS = Number(process.env.ROUNDS ?? 200);
const ROOT = '/a1/a2/a3/root';

const name = fc.constantFrom('a', 'b', 'c');
// No path or link climbs above the directory that it starts in by more than the spare levels above the root.
const path = fc.oneof(
  { weight: 6, arbitrary: name },
  { weight: 5, arbitrary: fc.tuple(name, name).map((names) => names.join('/')) },
  { weight: 1, arbitrary: fc.tuple(name, name, name).map((names) => names.join('/')) },
  { weight: 2, arbitrary: fc.tuple(name, fc.constantFrom('/', '/.', '//b', '/b/')).map((parts) => parts.join('')) },
  { weight: 1, arbitrary: fc.tuple(name, name).map(([down, beside]) => `${down}/../${beside}`) },
);
const slot = fc.nat(1);
const text = fc.constantFrom('', 'x', 'longer text');
const call = (weight, operation, ...args) => ({ weight, arbitrary: fc.tuple(fc.constant(operation), ...args) });
const calls = fc.array(
  fc.oneof(
    call(5, 'mkdir', path),
    call(4, 'writeFile', path, text),
    call(3, 'symlink', path, path),
    call(4, 'rename', path, path),
    call(2, 'link', path, path),
    call(2, 'chmod', path, fc.constantFrom(0o755, 0o755, 0o644, 0o555, 0o311, 0o200, 0)),
    call(1, 'appendFile', path, text),
    call(1, 'truncate', path, fc.nat(4)),
    call(1, 'umask', fc.constantFrom(0o022, 0o077, 0)),
    call(2, 'open', slot, path, fc.constantFrom('r', 'r+', 'w', 'a', 'wx')),
    call(2, 'write', slot, text),
    call(2, 'read', slot),
    ...['unlink', 'rmdir', 'readFileString', 'readdir', 'stat', 'lstat', 'readlink', 'realpath'].map((operation) =>
      call(1, operation, path),
    ),
  ),
  { minLength: 30, maxLength: 60 },
);

const FLAGS = {
  r: { read: true },
  'r+': { read: true, write: true },
  w: { write: true, create: true, truncate: true },
  a: { write: true, create: true, append: true },
  wx: { write: true, create: true, exclusive: true },
};

function onVfs(sequence) {
  const host = new VFS();
  host.mkdir(ROOT, { recursive: true });
  const actor = { ...HOST, privileged: false, cwd: ROOT };
  const vfs = new VFS(host.volume, actor);
  const files = [];
  const summary = ({ type, mode, size, nlink }) => (type === 'directory' ? [type, mode] : [type, mode, size, nlink]);
  const special = {
    umask: (mask) => void (actor.umask = mask),
    stat: (at) => summary(vfs.stat(at)),
    lstat: (at) => summary(vfs.lstat(at)),
    readdir: (at) => vfs.readdir(at).map((entry) => entry.name),
    realpath: (at) => vfs.realpath(at).slice(ROOT.length),
    open(index, at, flags) {
      const file = vfs.open(at, FLAGS[flags]);
      files[index]?.release();
      files[index] = file;
    },
    write(index, data) {
      if (data) files[index]?.write(data, actor);
    },
    read: (index) => files[index] && Buffer.from(files[index].read() ?? []).toString(),
  };
  const answers = sequence.map(([operation, ...args]) => {
    try {
      return (special[operation] ? special[operation](...args) : vfs[operation](...args)) ?? null;
    } catch (error) {
      return error.code ?? String(error);
    }
  });
  const tree = Object.entries(listTree(host, ROOT)).map(([at, facts]) => {
    const [type, mode, , nlink, ...content] = facts.split(' ');
    return [at.slice(ROOT.length), type, mode, type === 'directory' ? '' : nlink, content.join(' ')].join(' ');
  });
  return { answers, tree };
}

test.runIf(process.platform === 'linux')('the VFS answers as Linux does', () => {
  const sequences = fc.sample(calls, { seed: Number(process.env.SEED ?? 1), numRuns: ROUNDS });
  const script = fileURLToPath(new URL('real-filesystem.mjs', import.meta.url));
  const real = JSON.parse(
    execFileSync(process.execPath, [script], { input: JSON.stringify(sequences), maxBuffer: 1e9 }),
  );
  sequences.forEach((sequence, round) => {
    const labelled = ({ answers, tree }) => [
      ...answers.map((answer, at) => JSON.stringify([sequence[at], answer])),
      ...tree,
    ];
    expect(labelled(onVfs(sequence))).toEqual(labelled(real[round]));
  });
  const codes = new Set(real.flatMap(({ answers }) => answers));
  for (const code of ['EACCES', 'ELOOP', 'ENOTEMPTY', 'EISDIR', 'ENOTDIR', 'EINVAL', 'EBADF'])
    expect(codes).toContain(code);
});
