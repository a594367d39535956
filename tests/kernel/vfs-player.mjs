// Plays the model test's calls on a VFS.
const FLAGS = {
  r: { read: true },
  'r+': { read: true, write: true },
  w: { write: true, create: true, truncate: true },
  a: { write: true, create: true, append: true },
  wx: { write: true, create: true, exclusive: true },
};

/** Gives each operation by its name. `root` is the directory that `actor` is in. */
export function vfsPlayer(vfs, actor, root) {
  const files = [];
  const summary = ({ type, mode, size, nlink }) => (type === 'directory' ? [type, mode] : [type, mode, size, nlink]);
  const special = {
    umask: (mask) => void (actor.umask = mask),
    stat: (at) => summary(vfs.stat(at)),
    lstat: (at) => summary(vfs.lstat(at)),
    readdir: (at) => vfs.readdir(at).map((entry) => entry.name),
    realpath: (at) => vfs.realpath(at).slice(root.length),
    open(index, at, flags) {
      const file = vfs.open(at, FLAGS[flags]);
      files[index]?.release();
      files[index] = file;
    },
    write(index, data) {
      if (data) files[index]?.write(data, actor);
    },
    read: (index) => files[index] && Buffer.from(files[index].read() ?? []).toString(),
    finish: () => files.forEach((file) => file.release()),
  };
  return (operation) => special[operation] ?? ((...args) => vfs[operation](...args));
}

/** A call's result, or the code of its failure. */
export function answerOf(call, args) {
  try {
    return call(...args) ?? null;
  } catch (error) {
    return error.code ?? String(error);
  }
}
