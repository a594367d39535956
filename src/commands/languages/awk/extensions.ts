// The functions that `@load` makes available. In gawk they come from shared libraries.
import { VFSError } from '../../../kernel/errors.js';
import type { Stat } from '../../../kernel/vfs/types.js';
import { byteToChar, encode } from '../../../text/bytes.js';
import { modeString } from '../../fs/lib/file-status.js';
import type { Evaluate, Expressions } from './expressions.js';
import type { Runtime } from './runtime.js';
import type { Expression } from './syntax.js';
import type { Value } from './values.js';

type Extension = (expressions: Expressions, args: readonly Expression[]) => Evaluate<Value | Promise<Value>>;

/** A failure of the filesystem sets ERRNO, and gives `otherwise`. */
async function orErrno(runtime: Runtime, otherwise: Value, action: () => Value | Promise<Value>): Promise<Value> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof VFSError)) throw error;
    runtime.set('ERRNO', error.description);
    return otherwise;
  }
}

function ofText(compute: (runtime: Runtime, text: string) => Value | Promise<Value>): Extension {
  return (expressions, [arg]) => {
    const text = expressions.text(arg);
    return (frame) => compute(expressions.runtime, expressions.runtime.outsideText(text(frame)));
  };
}

function ofNumber(compute: (runtime: Runtime, number: number) => Value | Promise<Value>): Extension {
  return (expressions, [arg]) => {
    const number = expressions.number(arg);
    return (frame) => compute(expressions.runtime, number(frame));
  };
}

async function readFile(runtime: Runtime, path: string): Promise<string> {
  const input = runtime.ctx.openInput(path);
  try {
    return runtime.checked(runtime.coding.fromText(await input.readAll()));
  } finally {
    input.close();
  }
}

function describeFile(stat: Stat): Record<string, Value> {
  const { ino, nlink, uid, gid, size, type, special } = stat;
  const [atime, mtime, ctime] = [stat.atime, stat.mtime, stat.ctime].map((ms) => Math.floor(ms / 1000));
  const kind = special ? (special === 'fifo' ? special : 'chardev') : type;
  const kindBits = { fifo: 0o10000, chardev: 0o20000, directory: 0o40000, file: 0o100000, symlink: 0o120000 }[kind];
  return {
    ino,
    nlink,
    uid,
    gid,
    size,
    atime,
    mtime,
    ctime,
    type: kind,
    mode: kindBits | stat.mode,
    pmode: modeString(stat),
  };
}

export const EXTENSION_FUNCTIONS: Record<string, Extension> = {
  ord: ofText((_, text) => encode(text.slice(0, 2))[0] ?? 0),
  chr: ofNumber(({ coding }, code) => coding.fromText(byteToChar(code & 255))),

  gettimeofday: () => () => Date.now() / 1000,
  sleep: ofNumber(({ ctx }, seconds) => (seconds < 0 ? -1 : ctx.sleep(seconds * 1000).then(() => 0))),

  readfile: ofText((runtime, path) => orErrno(runtime, '', () => readFile(runtime, path))),

  chdir: ofText((runtime, path) =>
    orErrno(runtime, -1, () => {
      runtime.ctx.process.cwd = runtime.ctx.vfs.enter(path);
      return 0;
    }),
  ),
  stat(expressions, [source, target, follow]) {
    const { runtime } = expressions;
    const { vfs } = runtime.ctx;
    const [pathOf, arrayOf] = [expressions.text(source), expressions.variables.array(target)];
    return (frame) => {
      const [name, array] = [pathOf(frame), arrayOf(frame)];
      array.clear();
      return orErrno(runtime, -1, () => {
        const path = runtime.outsideText(name);
        const stat = follow ? vfs.stat(path) : vfs.lstat(path);
        for (const [key, value] of Object.entries({ name, ...describeFile(stat) })) array.set(key, value);
        if (stat.type === 'symlink') array.set('linkval', runtime.coding.fromText(vfs.readlink(path)));
        return 0;
      });
    };
  },
};
