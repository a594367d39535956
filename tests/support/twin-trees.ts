// Compares all that commands do to a tree of files with what the real tools are recorded to do to its twin.
import * as fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createMachine } from './machine.js';
import { realDirectory, runReal } from './real-directory.js';
import { escape, showResult } from './record-file.js';
import { recorded } from './recorded.js';

const HOME = '/home/user';
const ENV = { PATH: '/usr/bin:/bin', LC_ALL: 'C.UTF-8', TZ: 'UTC', TERM: 'xterm' };
const OLD = Date.UTC(2020, 0, 2, 3, 4, 5);
// Root passes every permission check, so the real tools run as the sandbox's user id.
const identity = process.getuid?.() === 0 ? { uid: 1000, gid: 1000 } : {};

/** A name that ends in a slash is a directory, and content that starts with `->` is a symlink. */
const TREE = {
  'd/': '',
  'd/sub/': '',
  'e/': '',
  a: 'one\n\n\ntwo\t\x01é\r\n',
  'b.txt': 'x'.repeat(5000),
  empty: '',
  '.hidden': 'h\n',
  'd/f.txt': 'f\n',
  'd/sub/g2.log': 'gg\n',
  'd/sub/g10.log': 'g\n',
  'sp ace': 'name,age,town\nann,3,x\nbo,4,y\n',
  la: '->a',
  ld: '->d',
  dangling: '->nowhere',
};

function plant(view) {
  for (const [name, content] of Object.entries(TREE)) {
    if (name.endsWith('/')) view.mkdir(name);
    else if (content.startsWith('->')) view.symlink(content.slice(2), name);
    else view.write(name, content);
  }
  [...Object.keys(TREE), '.'].forEach((name, index) => view.settle(name, new Date(OLD + index * 86_400_000)));
}

function realView(now) {
  const root = realDirectory();
  const clock = now ? ['faketime', '-f', now] : [];
  fs.chmodSync(root, 0o755);
  return {
    run(words, input) {
      const { stdout, stderr, exitCode } = runReal([...clock, ...words], { cwd: root, env: ENV, input, ...identity });
      return { stdout: stdout.replaceAll(root, HOME), stderr: stderr.replaceAll(root, HOME), exitCode };
    },
    mkdir: (path) => fs.mkdirSync(`${root}/${path}`),
    symlink: (target, path) => fs.symlinkSync(target, `${root}/${path}`),
    write: (path, content) => fs.writeFileSync(`${root}/${path}`, content),
    settle(path, time) {
      fs.lutimesSync(`${root}/${path}`, time, time);
      fs.lchownSync(`${root}/${path}`, identity.uid ?? -1, identity.gid ?? -1);
    },
    names: (path) => fs.readdirSync(`${root}/${path}`).sort(),
    read: (path) => fs.readFileSync(`${root}/${path}`),
    readlink: (path) => fs.readlinkSync(`${root}/${path}`).replace(root, HOME),
    lstat(path) {
      const stat = fs.lstatSync(`${root}/${path}`);
      const type = stat.isDirectory() ? 'directory' : stat.isSymbolicLink() ? 'symlink' : 'file';
      return {
        type,
        special: stat.isFIFO() ? 'fifo' : undefined,
        mode: stat.mode & 0o7777,
        nlink: stat.nlink,
        mtime: stat.mtimeMs,
      };
    },
  };
}

function sandboxView(now) {
  if (now) {
    vi.setSystemTime(`${now}Z`);
    onTestFinished(() => void vi.useRealTimers());
  }
  const { vfs, exec } = createMachine();
  return {
    run: (words, stdin) => exec(words, { stdin, env: ENV }),
    mkdir: (path) => vfs.mkdir(path),
    symlink: (target, path) => vfs.symlink(target, path),
    write: (path, content) => vfs.writeFile(path, content),
    settle: (path, time) => vfs.utimes(path, time, time, { noFollow: true }),
    names: (path) =>
      vfs
        .readdir(path)
        .map(({ name }) => name)
        .sort(),
    read: (path) => Buffer.from(vfs.readFile(path)),
    readlink: (path) => vfs.readlink(path),
    lstat: (path) => vfs.lstat(path),
  };
}

/** Archives are left unread, since equal content need not compress to equal bytes. */
function snapshot(view, directory = '.') {
  return view.names(directory).flatMap((name) => {
    const path = `${directory}/${name}`;
    const { type, special, mode, nlink, mtime } = view.lstat(path);
    const time = Math.abs(mtime - Date.now()) < 60_000 ? 'now' : new Date(Math.round(mtime)).toISOString();
    const line = `${path} ${special ?? type} ${mode.toString(8)} ${time}`;
    if (type === 'directory') return [line, ...snapshot(view, path)];
    if (type === 'symlink') return `${line} -> ${view.readlink(path)}`;
    const content = special || /\.(t?gz|tar|zip|z)$/.test(name) ? '' : view.read(path).toString('latin1');
    return `${line} ${nlink} ${content.length} ${JSON.stringify(content.slice(0, 40))}`;
  });
}

/** Commands are separated by ` ; `, words may be in single quotes, and `<TEXT` is stdin. */
function parse(line) {
  return line.split(' ; ').map((command) => {
    const words = Array.from(command.matchAll(/'([^']*)'|\S+/g), ([word, quoted]) => quoted ?? word);
    const stdin = words.at(-1).startsWith('<') ? words.pop().slice(1).replaceAll('\\n', '\n') : '';
    return { words, stdin };
  });
}

/** What each command of the line printed, and then the entries of the tree that went and came. */
async function transcript(view, line, { anyOrder, ownWording }) {
  const inOrder = (text) =>
    anyOrder
      ? text
          .split(/(?<=[\n\0])/)
          .sort()
          .join('')
      : text;
  plant(view);
  const before = snapshot(view);
  let text = '';
  for (const { words, stdin } of parse(line)) {
    const { stdout, stderr, exitCode } = await view.run(words, stdin);
    text += showResult({
      stdout: inOrder(stdout),
      stderr: ownWording ? stderr && '(a message)\n' : inOrder(stderr),
      exitCode,
    });
  }
  const after = snapshot(view);
  const onlyIn = (tree, other, sign) =>
    tree.filter((entry) => !other.includes(entry)).map((entry) => `${sign} ${escape(entry)}\n`);
  const changes = [...onlyIn(before, after, '-'), ...onlyIn(after, before, '+')].join('');
  return text + (changes && `--- files\n${changes}`);
}

/**
 * Each line of `table` is a test of its last command, and any before it set the scene. `anyOrder` sorts output, for
 * tools that list in directory order. `ownWording` asks only that stderr be empty or not as the real tool's is.
 * `now`, such as `2024-03-05 06:07:08`, stops the clock for commands that read it.
 */
export function likeTheRealTools(table, options = {}) {
  for (const line of table.trim().split(/\n\s*/)) {
    test(String(line), async () => {
      const expected = await recorded(() => transcript(realView(options.now), line, options));
      expect(await transcript(sandboxView(options.now), line, options)).toBe(expected);
    });
  }
}
