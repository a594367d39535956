// Mounts show files that live outside the sandbox. A directory of the host is reached by descriptors (host-mount.ts).
// A provider, or an fs module with no descriptors, is read and written a whole file at a time (provider-mount.ts).
import { checkValue, STRING } from '../arguments.js';
import { fsError } from '../errors.js';
import type { MountMaker } from '../vfs/store.js';
import { hasDescriptors, type NativeFsModule, type NativeMountOptions, nodeFs } from './host-fs.js';
import { HostMount } from './host-mount.js';
import { providerMount } from './provider-mount.js';
import { wholeFileProvider } from './whole-files.js';

const READING_CALLS = ['readFileSync', 'existsSync', 'statSync', 'readdirSync'] as const;

/** A directory of the host, to mount. Its symlinks are resolved by the VFS, so they lead only into the sandbox. */
export function hostDirectory(hostPath: string, { readOnly, fsModule }: NativeMountOptions = {}): MountMaker {
  checkValue('hostPath', hostPath, STRING);
  const fs: NativeFsModule | undefined = fsModule ?? nodeFs();
  if (!fs) throw new TypeError('outside Node, a mount needs an fsModule');
  const missing = READING_CALLS.find((name) => typeof fs[name] !== 'function');
  if (missing) throw new TypeError(`fsModule has no ${missing}; give a module like node:fs, and not node:fs/promises`);
  if (!fs.existsSync(hostPath)) throw fsError('ENOENT', hostPath);
  if (!fs.statSync(hostPath).isDirectory()) throw fsError('ENOTDIR', hostPath);
  // The web page has no host, and leaves this out to load sooner. An fsModule works there by whole files.
  if (!import.meta.env.WEB_PAGE && hasDescriptors(fs))
    return (dev, { limits }) => new HostMount(dev, limits, fs, hostPath, !!readOnly);
  return providerMount(wholeFileProvider(fs, hostPath, !!readOnly), fs);
}
