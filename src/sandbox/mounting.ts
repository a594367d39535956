import { ANY, checkOptions, checkValue, FLAG, FUNCTION, STRING } from '../kernel/arguments.js';
import { type Changes, diffOf, summarize } from '../kernel/history/changes.js';
import type { Kernel } from '../kernel/kernel.js';
import type { DirectoryHandle, DirectoryOptions } from '../kernel/mounts/directory-source.js';
import { hostDirectory } from '../kernel/mounts/host-directory.js';
import type { NativeMountOptions } from '../kernel/mounts/host-fs.js';
import type { OverlayMount } from '../kernel/mounts/overlay-mount.js';
import type { Source } from '../kernel/mounts/source.js';
import { VFS } from '../kernel/vfs/vfs.js';

export type MountSpec = {
  virtualPath: string;
  readOnly?: boolean;
  /** Keep what is written in memory, until it is applied. */
  overlay?: boolean;
} & (
  | ({ hostPath: string } & NativeMountOptions)
  | ({ directory: DirectoryHandle } & DirectoryOptions)
  | { source: Source }
);

/** The changes that an overlay holds in memory. Paths in `diff()` are relative to the mount. */
export interface Overlay extends Changes {
  /** Writes all of them or none. If the host has changed one of the files meanwhile, it rejects and names them in `paths`. */
  apply(): Promise<void>;
  discard(): void;
}

const NATIVE_OPTIONS = { readOnly: FLAG, overlay: FLAG, fsModule: ANY };
const ORIGINS = { hostPath: STRING, directory: ANY, source: ANY };
const SPEC = { virtualPath: STRING, ...ORIGINS, ...NATIVE_OPTIONS, exclude: ANY, onProgress: FUNCTION };

/** @internal */
export function mountNative(kernel: Kernel, virtualPath: string, hostPath: string, options?: NativeMountOptions): void {
  checkValue('virtualPath', virtualPath, STRING);
  checkOptions('mountNative: options', options, NATIVE_OPTIONS);
  if (options && Reflect.get(options, 'overlay'))
    throw new TypeError('mountNative makes no overlay; use sandbox.mount');
  new VFS(kernel.volume).mountStore(virtualPath, hostDirectory(hostPath, options));
}

/** @internal */
export async function mount(kernel: Kernel, spec: MountSpec): Promise<void> {
  checkOptions('a mount', spec ?? null, SPEC);
  checkValue('a mount: virtualPath', spec.virtualPath, STRING);
  const origins = Object.keys(ORIGINS).filter((key) => Reflect.get(spec, key) !== undefined);
  if (origins.length !== 1) throw new TypeError('a mount needs just one of hostPath, directory and source');
  if (origins[0] !== 'directory' && Reflect.get(spec, 'exclude'))
    throw new TypeError('exclude is only for a directory mount');
  const isDirect = 'hostPath' in spec && origins[0] === 'hostPath' && !spec.overlay;
  const make = isDirect
    ? hostDirectory(spec.hostPath, spec)
    : await (await import('./layers.js')).layered(spec, kernel.limits);
  new VFS(kernel.volume).mountStore(spec.virtualPath, make);
}

/** @internal */
export async function unmount({ volume }: Kernel, virtualPath: string): Promise<void> {
  const path = new VFS(volume).realpath(virtualPath);
  await volume.mounts.get(path)?.mount.writeBack?.(path);
  volume.unmount(path);
}

/** @internal */
export function overlayAt({ volume }: Kernel, virtualPath: string): Overlay {
  const vfs = new VFS(volume);
  const path = vfs.exists(virtualPath) ? vfs.realpath(virtualPath) : virtualPath;
  const found = volume.mounts.get(path)?.mount;
  const mounted = (): OverlayMount => {
    if (found?.kind === 'overlay' && volume.mounts.get(path)?.mount === found) return found as OverlayMount;
    throw new TypeError(`no overlay is mounted at '${virtualPath}'; mount it with overlay: true`);
  };
  mounted();
  return {
    changes: () => summarize(mounted().changes(), path),
    diff: async () => diffOf(mounted().changes(), true),
    apply: async () => mounted().apply(path),
    discard: () => mounted().discard(),
  };
}
