// Random calls go to the VFS and to the real filesystem, which must give the same answers and end up the same.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HOST } from '../../src/kernel/vfs/types.js';
import { VFS } from '../../src/kernel/vfs/vfs.js';
import { listTree } from '../support/sandbox.js';
import { answerOf, vfsPlayer } from './vfs-player.mjs';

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
const byName = [
  call(5, 'mkdir', path),
  call(4, 'writeFile', path, text),
  call(3, 'symlink', path, path),
  call(4, 'rename', path, path),
  call(2, 'link', path, path),
  call(2, 'chmod', path, fc.constantFrom(0o755, 0o755, 0o644, 0o555, 0o311, 0o200, 0)),
  call(1, 'appendFile', path, text),
  call(1, 'truncate', path, fc.nat(4)),
  ...['unlink', 'rmdir'].map((operation) => call(1, operation, path)),
];
const others = [
  call(1, 'umask', fc.constantFrom(0o022, 0o077, 0, 0o222)),
  call(3, 'open', slot, path, fc.constantFrom('r', 'r+', 'w', 'a', 'wx')),
  call(3, 'write', slot, text),
  call(3, 'read', slot),
  ...['readFileString', 'readdir', 'stat', 'lstat', 'readlink', 'realpath'].map((operation) =>
    call(1, operation, path),
  ),
];
const byHost = { weight: 12, arbitrary: fc.oneof(...byName).map((step) => ['host', ...step]) };

const sequencesOf = (...kinds) =>
  fc.sample(fc.array(fc.oneof(...kinds), { minLength: 30, maxLength: 60 }), {
    seed: Number(process.env.SEED ?? 1),
    numRuns: ROUNDS,
  });

function onVfs(sequence) {
  const host = new VFS();
  host.mkdir(ROOT, { recursive: true });
  const actor = { ...HOST, privileged: false, cwd: ROOT };
  const operations = vfsPlayer(new VFS(host.volume, actor), actor, ROOT);
  const answers = sequence.map(([operation, ...args]) => answerOf(operations(operation), args));
  const tree = Object.entries(listTree(host, ROOT)).map(([at, facts]) => {
    const [type, mode, , nlink, ...content] = facts.split(' ');
    return [at.slice(ROOT.length), type, mode, type === 'directory' ? '' : nlink, content.join(' ')].join(' ');
  });
  return { answers, tree };
}

function onDisk(sequences, ...args) {
  const script = fileURLToPath(new URL('real-filesystem.mjs', import.meta.url));
  const input = JSON.stringify(sequences);
  return JSON.parse(execFileSync(process.execPath, [script, ...args], { input, maxBuffer: 1e9 }));
}

// Where a call has two faults, POSIX allows the error of either, and versions of Linux differ on this one.
function eitherError([operation, ...args], answer) {
  const [isRename, to] = operation === 'host' ? [args[0] === 'rename', args[2]] : [operation === 'rename', args[1]];
  const isOntoAncestor = isRename && to.endsWith('/') && ['ENOTEMPTY', 'ENOTDIR'].includes(answer);
  return isOntoAncestor ? 'ENOTEMPTY or ENOTDIR' : answer;
}

function expectSame(sequences, played, real) {
  sequences.forEach((sequence, round) => {
    const labelled = ({ answers, tree }) => [
      ...answers.map((answer, at) => JSON.stringify([sequence[at], eitherError(sequence[at], answer)])),
      ...tree,
    ];
    expect(labelled(played[round])).toEqual(labelled(real[round]));
  });
  const codes = new Set(real.flatMap(({ answers }) => answers));
  for (const code of ['EACCES', 'ELOOP', 'ENOTEMPTY', 'EISDIR', 'ENOTDIR', 'EINVAL', 'EBADF'])
    expect(codes).toContain(code);
}

test.runIf(process.platform === 'linux')('the VFS answers as Linux does', () => {
  const sequences = sequencesOf(...byName, ...others);
  expectSame(sequences, sequences.map(onVfs), onDisk(sequences));
});

test.runIf(process.platform === 'linux')('a mount answers as its disk does, while the host changes it too', () => {
  const sequences = sequencesOf(...byName, ...others, byHost);
  expectSame(sequences, onDisk(sequences, '--mounted'), onDisk(sequences));
});
