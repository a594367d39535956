import { ANY, checkOptions, checkValue, FLAG, STRING } from '../kernel/arguments.js';
import type { Kernel } from '../kernel/kernel.js';
import { hostDirectory } from '../kernel/mounts/host-directory.js';
import type { NativeMountOptions } from '../kernel/mounts/host-fs.js';
import { VFS } from '../kernel/vfs/vfs.js';

export type MountSpec = { virtualPath: string; hostPath: string } & NativeMountOptions;

const NATIVE_OPTIONS = { readOnly: FLAG, fsModule: ANY };

/** @internal */
export function mountNative(kernel: Kernel, virtualPath: string, hostPath: string, options?: NativeMountOptions): void {
  checkValue('virtualPath', virtualPath, STRING);
  checkOptions('mountNative: options', options, NATIVE_OPTIONS);
  new VFS(kernel.volume).mountStore(virtualPath, hostDirectory(hostPath, options));
}

/** @internal */
export async function mount(kernel: Kernel, spec: MountSpec): Promise<void> {
  checkOptions('a mount', spec ?? null, { virtualPath: STRING, hostPath: STRING, ...NATIVE_OPTIONS });
  mountNative(kernel, spec.virtualPath, spec.hostPath, spec);
}
