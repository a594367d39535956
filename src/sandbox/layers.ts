// Mounts that keep their changes in memory: overlays, and sources, which write theirs back after each run.
import type { Limits } from '../kernel/limits.js';
import { directorySource } from '../kernel/mounts/directory-source.js';
import { hostDirectory } from '../kernel/mounts/host-directory.js';
import { HostLower } from '../kernel/mounts/host-lower.js';
import { OverlayMount } from '../kernel/mounts/overlay-mount.js';
import { SourceLower } from '../kernel/mounts/source-lower.js';
import type { MountMaker } from '../kernel/vfs/store.js';
import type { MountSpec } from './mounting.js';

export async function layered(spec: MountSpec, limits: Limits): Promise<MountMaker> {
  const isOverlay = !!spec.overlay;
  if ('hostPath' in spec && spec.hostPath !== undefined) {
    const lower = new HostLower(hostDirectory(spec.hostPath, spec), limits);
    return (dev, volume) => new OverlayMount(dev, volume, lower, { isOverlay, readOnly: !!spec.readOnly });
  }
  const { source, directory } = spec as Partial<
    Extract<MountSpec, { source: unknown }> & Extract<MountSpec, { directory: unknown }>
  >;
  const files = directory === undefined ? source : directorySource(directory, spec as object);
  const lower = await SourceLower.open(files as NonNullable<typeof files>, limits);
  const readOnly = !!spec.readOnly || (!isOverlay && !files?.write);
  return (dev, volume) => new OverlayMount(dev, volume, lower, { isOverlay, readOnly });
}
