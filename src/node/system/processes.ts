import type { CommandContext } from '../../kernel/process/command.js';
import { fsError } from '../../kernel/errors.js';
import { abortOn } from '../../kernel/process/exec.js';
import { BytesFile } from '../../kernel/io/bytes-file.js';
import { OpenFile } from '../../kernel/io/open-file.js';
import { createPipe } from '../../kernel/io/pipe.js';
import { Tty } from '../../kernel/io/tty.js';
import type { Process } from '../../kernel/process/process.js';
import { isProgram, searchPath } from '../../kernel/process/programs.js';
import { runProgram } from '../../kernel/process/exec.js';
import { parseSignal, SIGNAL_NAMES } from '../../kernel/process/signals.js';
import { openNull } from '../../kernel/system/devices.js';
import { toBytes } from '../../text/bytes.js';
import { resolve } from '../../text/path.js';
import type { ChildEnding, ProcessCalls, SpawnRequest } from '../runtime/contract.js';
import { nodeError } from '../runtime/node-error.js';
import { FIRST_FREE_FD, readToEnd } from './files.js';

const STANDARD_STREAMS = [0, 1, 2];

interface Started {
  child: Process;
  /** The parent's ends of the pipes. */
  ends: (OpenFile | undefined)[];
  ending: Promise<ChildEnding>;
}

function start(parent: Process, request: SpawnRequest, input?: Uint8Array): Started {
  const { kernel, vfs } = parent;
  const argv = request.argv.map(String);
  const env = Object.fromEntries(Object.entries(request.env).map(([name, value]) => [name, String(value)]));
  const cwd = vfs.enter(request.cwd ?? '.');
  const path = searchPath(vfs, argv[0].includes('/') ? resolve(cwd, argv[0]) : argv[0], env.PATH);
  if (path === undefined || !vfs.exists(path)) throw fsError('ENOENT');
  if (!isProgram(vfs, path)) throw fsError('EACCES');
  const streams = STANDARD_STREAMS.map((fd) => request.stdio[fd]).map((how) =>
    typeof how === 'number' ? parent.fds.require(how) : how,
  );

  const connect = (stream: (typeof streams)[number], fd: number): [own: OpenFile, parents?: OpenFile] => {
    if (stream !== 'pipe') return [stream instanceof OpenFile ? stream.retain() : openNull()];
    if (fd === 0 && input) return [new BytesFile(input)];
    const { reader, writer } = createPipe(kernel.limits);
    return fd === 0 ? [reader, writer] : [writer, reader];
  };

  const child = kernel.spawn(parent, { argv });
  for (const fd of child.fds.numbers()) child.fds.set(fd, undefined);
  const ends = streams.map((stream, fd) => {
    const [own, parents] = connect(stream, fd);
    child.fds.set(fd, own);
    return parents;
  });
  child.cwd = cwd;
  const status = child.run(() => {
    abortOn(child, { timeout: Number(request.timeout) || undefined });
    return runProgram(child, path, { ...env, PWD: cwd });
  });
  const ending = Promise.resolve(status).then((code) =>
    child.aborted ? { code: null, signal: `SIG${SIGNAL_NAMES[child.aborted.signal]}` } : { code, signal: null },
  );
  return { child, ends, ending };
}

export function processCalls(process: Process, ctx: CommandContext): ProcessCalls {
  const children = new Map<number, Started>();
  const hold = (file?: OpenFile): number | null => (file ? process.fds.add(file, FIRST_FREE_FD) : null);

  return {
    cwd: () => process.cwd,
    chdir: (path) => void (process.cwd = process.vfs.enter(path)),
    umask(mask) {
      const previous = process.umask;
      if (mask !== null) process.umask = mask & 0o777;
      return previous;
    },
    terminal(fd) {
      const file = process.fds.get(fd);
      return file instanceof Tty ? { columns: file.columns, rows: file.rows } : null;
    },
    setRawMode: (on) => ctx.setRawMode?.(on),

    spawn(request) {
      const started = start(process, request);
      children.set(started.child.pid, started);
      return { pid: started.child.pid, fds: started.ends.map(hold) };
    },
    async wait(pid) {
      const started = children.get(pid);
      if (!started) throw fsError('ESRCH');
      return process.waitFor(started.ending).finally(() => children.delete(pid));
    },
    kill(pid, name) {
      const signal = parseSignal(String(name));
      if (signal === undefined) throw nodeError('ERR_UNKNOWN_SIGNAL', `Unknown signal: ${name}`, TypeError);
      const target = pid === process.pid ? process : children.get(pid)?.child;
      if (!target || target.revoked) return false;
      target.kill(signal);
      return true;
    },
    async runChild(request, input) {
      const { child, ends, ending } = start(process, request, toBytes(input));
      try {
        const output = await Promise.all(ends.map(async (file) => (file ? readToEnd(process, file) : null)));
        return { ...(await process.waitFor(ending)), pid: child.pid, output };
      } finally {
        for (const file of ends) file?.release();
      }
    },
  };
}
