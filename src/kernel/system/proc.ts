import type { DeferEvent } from '../events.js';
import { INIT_PID, type Kernel } from '../kernel.js';
import { Process } from '../process/process.js';
import { KERNEL_RELEASE } from '../version.js';
import { fixedListing, GeneratedFile, generatedDirectory, generatedLink, type Listing } from '../vfs/generated.js';
import type { Inode } from '../vfs/inode.js';
import { descriptorListing } from './devices.js';

const lines = (rows: string[]): string => rows.map((row) => `${row}\n`).join('');
const file = (generate: () => string) => (): Inode => new GeneratedFile(generate);

export function processorCount(): number {
  return globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** One line of `defer -l` and of /proc/PID/defer. */
export function describePending({ label, when }: Pick<DeferEvent, 'label' | 'when'>): string {
  return when === 'always' ? label : `--on-${when} ${label}`;
}

function processDirectory(process: Process): Inode {
  return generatedDirectory(
    fixedListing({
      cmdline: file(() => process.argv.map((word) => `${word}\0`).join('')),
      comm: file(() => `${process.name}\n`),
      cwd: () => generatedLink(process.cwd),
      defer: file(() => lines(process.ledger.pending.map(describePending))),
      fd: () => generatedDirectory(descriptorListing(() => process)),
      status: file(() =>
        lines([
          `Name:\t${process.name}`,
          `Umask:\t${process.umask.toString(8).padStart(4, '0')}`,
          `State:\t${process.job.stopped ? 'T (stopped)' : 'R (running)'}`,
          `Pid:\t${process.pid}`,
          `PPid:\t${process.parent?.pid ?? INIT_PID}`,
          `Uid:${`\t${process.uid}`.repeat(4)}`,
          `Gid:${`\t${process.gid}`.repeat(4)}`,
        ]),
      ),
    }),
  );
}

export function procListing(kernel: Kernel): Listing {
  const { volume, limits } = kernel;
  const kilobytes = (name: string, bytes: number): string => `${`${name}:`.padEnd(16)}${Math.floor(bytes / 1024)} kB`;
  const fixed = fixedListing({
    self: (actor) => (actor instanceof Process ? generatedLink(String(actor.pid)) : undefined),
    version: file(() => `Linux version ${KERNEL_RELEASE} #1 defersh\n`),
    cpuinfo: file(() =>
      lines(Array.from({ length: processorCount() }, (_, index) => `processor\t: ${index}\nmodel name\t: defersh\n`)),
    ),
    uptime: file(() => `${((Date.now() - kernel.bootTime) / 1000).toFixed(2)} 0.00\n`),
    // The filesystem's quota is the only memory that a sandbox accounts for.
    meminfo: file(() => {
      const free = limits.fileSystemBytes - volume.memory.usedBytes;
      return lines([
        kilobytes('MemTotal', limits.fileSystemBytes),
        kilobytes('MemFree', free),
        kilobytes('MemAvailable', free),
      ]);
    }),
    mounts: file(() =>
      lines([
        'memfs / memfs rw 0 0',
        'dev /dev devfs ro 0 0',
        'proc /proc proc ro 0 0',
        ...Array.from(
          volume.mounts,
          ([path, { mount }]) => `${mount.kind} ${path} ${mount.kind} ${mount.readOnly ? 'ro' : 'rw'} 0 0`,
        ),
      ]),
    ),
    locks: file(() =>
      lines(
        kernel.locks
          .list()
          .map(
            ({ path, shared, pids }, index) => `${index + 1}: FLOCK ${shared ? 'READ' : 'WRITE'} ${pids[0]} ${path}`,
          ),
      ),
    ),
  });
  return {
    names: (actor) => [...fixed.names(actor), ...Array.from(kernel.processes.keys(), String)],
    lookup(name, actor) {
      const process = /^[1-9]\d*$/.test(name) ? kernel.processes.get(Number(name)) : undefined;
      return process ? processDirectory(process) : fixed.lookup(name, actor);
    },
  };
}
