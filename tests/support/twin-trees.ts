// Runs the same commands in the sandbox and with the real tools, on twin trees, and compares all that they did.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { createMachine } from './machine.js';

const HOME = '/home/user';
const OLD = Date.UTC(2020, 0, 2, 3, 4, 5);
// Root passes every permission check, so the real tools run as the sandbox's user id.
const identity = userInfo().uid === 0 ? { uid: 1000, gid: 1000 } : {};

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

export function realDirectory() {
  const root = fs.realpathSync(fs.mkdtempSync(`${tmpdir()}/defersh-`));
  onTestFinished(() => {
    spawnSync('chmod', ['-R', 'u+rwx', root]);
    fs.rmSync(root, { recursive: true });
  });
  return root;
}

function plant(vfs, root) {
  for (const [name, content] of Object.entries(TREE)) {
    const real = `${root}/${name}`;
    if (name.endsWith('/')) {
      vfs.mkdir(name);
      fs.mkdirSync(real);
    } else if (content.startsWith('->')) {
      vfs.symlink(content.slice(2), name);
      fs.symlinkSync(content.slice(2), real);
    } else {
      vfs.writeFile(name, content);
      fs.writeFileSync(real, content);
    }
  }
  fs.chmodSync(root, 0o755);
  [...Object.keys(TREE), '.'].forEach((name, index) => {
    const time = new Date(OLD + index * 86_400_000);
    vfs.utimes(name, time, time, { noFollow: true });
    fs.lutimesSync(`${root}/${name}`, time, time);
    fs.lchownSync(`${root}/${name}`, identity.uid ?? -1, identity.gid ?? -1);
  });
}

function realView(root) {
  return {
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

function sandboxView(vfs) {
  return {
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
    const time = Math.abs(mtime - Date.now()) < 60_000 ? 'now' : Math.round(mtime);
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

/**
 * Each line of `table` is a test. `anyOrder` sorts output, for tools that list in directory order, and
 * `ownWording` asks only that stderr be empty or not as the real tool's is.
 */
export function likeTheRealTools(table, { anyOrder = false, ownWording = false } = {}) {
  test.each(table.trim().split(/\n\s*/))('%s', async (line) => {
    const { vfs, exec } = createMachine();
    const root = realDirectory();
    plant(vfs, root);
    const tidy = (stdout, stderr, exitCode) => {
      const [out, err] = [stdout, stderr].map((text) => text.replaceAll(root, HOME).split(/(?<=[\n\0])/));
      return {
        stdout: anyOrder ? out.sort() : out,
        stderr: ownWording ? stderr !== '' : anyOrder ? err.sort() : err,
        exitCode,
      };
    };
    for (const { words, stdin } of parse(line)) {
      const env = { PATH: '/usr/bin:/bin', LC_ALL: 'C.UTF-8', TZ: 'UTC', TERM: 'xterm' };
      const real = spawnSync(words[0], words.slice(1), {
        cwd: root,
        env,
        input: stdin,
        encoding: 'utf8',
        timeout: 10_000,
        ...identity,
      });
      const ours = await exec(words, { stdin, env });
      expect(tidy(ours.stdout, ours.stderr, ours.exitCode), words.join(' ')).toEqual(
        tidy(real.stdout, real.stderr, real.status),
      );
    }
    expect(snapshot(sandboxView(vfs))).toEqual(snapshot(realView(root)));
  });
}
