// Plays sequences of calls, read as JSON from stdin, on the real filesystem, and prints the answers and final trees.
// With --mounted, all but the host's own calls go through a mount in the built library.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { answerOf, vfsPlayer } from './vfs-player.mjs';

const library = process.argv.includes('--mounted') && (await import('../../dist/index.js'));
const sandbox = library && (await library.Sandbox.create());

const NOBODY = 65534;
// Permission bits do not bind root.
if (process.getuid() === 0) {
  process.setgid(NOBODY);
  process.setuid(NOBODY);
}

const typeOf = (stat) => (stat.isDirectory() ? 'directory' : stat.isSymbolicLink() ? 'symlink' : 'file');
const summary = (stat) => [typeOf(stat), stat.mode & 0o7777, ...(stat.isDirectory() ? [] : [stat.size, stat.nlink])];

function listTree(root, prefix = '') {
  return fs
    .readdirSync(root + prefix)
    .sort()
    .flatMap((name) => {
      const [at, path] = [`${prefix}/${name}`, `${root}${prefix}/${name}`];
      const stat = fs.lstatSync(path);
      const type = typeOf(stat);
      const heading = `${at} ${type} ${(stat.mode & 0o7777).toString(8)}`;
      if (type === 'symlink') return `${heading} ${stat.nlink} ${fs.readlinkSync(path)}`;
      fs.chmodSync(path, 0o700);
      if (type === 'directory') return [`${heading}  `, ...listTree(root, at)];
      const content = fs.readFileSync(path, 'utf8');
      fs.chmodSync(path, stat.mode);
      return `${heading} ${stat.nlink} ${content}`;
    });
}

function mounted(top, onDisk) {
  sandbox.mountNative('/mnt', top);
  const cwd = '/mnt/a2/a3/root';
  const actor = { uid: 1000, gid: 1000, umask: 0o022, cwd, privileged: false, revoked: false, family: {} };
  const inSandbox = vfsPlayer(new library.VFS(sandbox.vfs.volume, actor), actor, cwd);
  return (operation) => {
    if (operation === 'umask') return (mask) => void [onDisk, inSandbox].map((side) => side(operation)(mask));
    if (operation !== 'host') return inSandbox(operation);
    // A new run begins, which holds none of the last one's directories.
    actor.family = {};
    return onDisk(operation);
  };
}

function play(sequence) {
  process.umask(0o022);
  const top = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'defersh-model-')));
  const root = join(top, 'a2/a3/root');
  fs.mkdirSync(root, { recursive: true });
  process.chdir(root);
  const files = [];
  const buffer = Buffer.alloc(4096);
  const special = {
    umask: (mask) => void process.umask(mask),
    stat: (at) => summary(fs.statSync(at)),
    lstat: (at) => summary(fs.lstatSync(at)),
    readdir: (at) => fs.readdirSync(at).sort(),
    readFileString: (at) => fs.readFileSync(at, 'utf8'),
    realpath: (at) => (fs.statSync(at), fs.realpathSync.native(at).slice(root.length)),
    // Node's own `truncate` opens the file for reading too, which Linux's call does not need.
    truncate(at, length) {
      const file = fs.openSync(at, fs.constants.O_WRONLY);
      fs.ftruncateSync(file, length);
      fs.closeSync(file);
    },
    open(index, at, flags) {
      const file = fs.openSync(at, flags);
      if (files[index]) fs.closeSync(files[index]);
      files[index] = file;
    },
    write(index, data) {
      if (data && files[index]) fs.writeSync(files[index], data);
    },
    read: (index) => files[index] && buffer.toString('utf8', 0, fs.readSync(files[index], buffer)),
    host: (operation, ...args) => onDisk(operation)(...args),
    finish: () => files.forEach((file) => fs.closeSync(file)),
  };
  const onDisk = (operation) => special[operation] ?? { ...fs }[`${operation}Sync`];
  const operations = sandbox ? mounted(top, onDisk) : onDisk;
  const answers = sequence.map(([operation, ...args]) => answerOf(operations(operation), args));
  operations('finish')();
  const tree = listTree(root);
  process.chdir(tmpdir());
  fs.rmSync(top, { recursive: true });
  return { answers, tree };
}

process.stdout.write(JSON.stringify(JSON.parse(fs.readFileSync(0, 'utf8')).map(play)));
