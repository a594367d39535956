// The public API. A `Sandbox` wires a kernel, the commands and a shell session together, and index.ts lists all that
// the package exports.
import type { CommandRegistry } from '../commands/registry.js';
import { asyncDisposeKey } from '../defer/disposable.js';
import { checkValue, STRING, toVariables } from '../kernel/arguments.js';
import type { Variables } from '../kernel/process/command.js';
import type { SandboxEvents } from '../kernel/events.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Limits } from '../kernel/limits.js';
import { Network, type NetworkOptions } from '../kernel/network.js';
import type { Saver } from '../kernel/persistence/saver.js';
import type { Persistence } from '../kernel/persistence/types.js';
import { openNull } from '../kernel/system/devices.js';
import { HOME } from '../kernel/system/tree.js';
import type { NativeMountOptions } from '../kernel/mounts/host-fs.js';
import { startTimer } from '../kernel/process/scheduler.js';
import { VFS } from '../kernel/vfs/vfs.js';
import { adoptPackageFiles } from '../pkg/index.js';
import { configurePackages, type PackageOptions } from '../pkg/settings.js';
import { changeDirectory } from '../shell/builtins/directories.js';
import { Session } from '../shell/session.js';
import { restoreSession, saveSession } from '../shell/state/saved.js';
import { resolve } from '../text/path.js';
import type { Attachment, TerminalTarget } from './attachment.js';
import { bootKernel, DEFAULT_ENV } from './boot.js';
import { type Checkpoint, SessionCheckpoint } from './checkpoint.js';
import { SandboxCommands } from './commands.js';
import type { Console } from './console.js';
import { createDefaultRegistry } from './default-registry.js';
import { liveEnvironment } from './environment.js';
import { type FileContent, SandboxFs, writeWithParents } from './fs.js';
import type { SnapshotMetadata } from './lifo-manifest.js';
import { mount, mountNative, type MountSpec, type Overlay, overlayAt, unmount } from './mounting.js';
import { checkSandboxOptions, readFiles } from './options.js';
import type { ExportOptions, ImportOptions } from './snapshot.js';
import { installWasm, type WasmOptions } from './wasm.js';

export interface SandboxOptions {
  /** By path, with parents created. Relative paths start at `cwd`. */
  files?: Record<string, FileContent>;
  env?: Variables;
  /** It is created if need be. The default is /home/user. */
  cwd?: string;
  /** Keep the filesystem in IndexedDB, under this name or the default one. `files` are written over it at each start. */
  persist?: boolean | string;
  /** Files from outside: directories of the host, picked folders and sources. No symlink or `..` leads out of one. */
  mounts?: readonly MountSpec[];
  /** The URLs that scripts may reach. None by default. */
  network?: NetworkOptions;
  /** The packages that scripts may install and run. None by default. */
  packages?: PackageOptions;
  wasm?: WasmOptions;
  limits?: Partial<Limits>;
  /** Where to give a prompt, as with `attach`. */
  terminal?: TerminalTarget;
}

/** The options that a fork has too. */
type Settings = Pick<SandboxOptions, 'limits' | 'network' | 'packages' | 'wasm'>;

function bootWith(registry: CommandRegistry, { limits, network, packages, wasm }: Settings): Kernel {
  const kernel = bootKernel(registry, limits);
  kernel.network = new Network(network);
  configurePackages(kernel, packages, { fetch: network?.fetch, library: () => import('./index.js') });
  installWasm(kernel, wasm);
  return kernel;
}

/** A shell session with its own filesystem and processes. */
export class Sandbox {
  readonly commands: SandboxCommands;
  readonly fs: SandboxFs;
  readonly vfs: VFS;
  readonly registry: CommandRegistry;
  readonly events: SandboxEvents;
  /** The session's exported variables. Changes to it reach the session. */
  readonly env: Record<string, string>;
  /** Present with the `persist` option. */
  readonly persistence: Persistence | undefined;
  /** @internal */
  readonly kernel: Kernel;
  /** @internal */
  readonly session: Session;
  /** @internal The terminals that have a prompt, each with its session. */
  readonly consoles: Map<Console, Session> = new Map();
  readonly #settings: Settings;
  readonly #saver: Saver | undefined;
  #attachment: Promise<Attachment | undefined> | undefined;
  #destroyed: Promise<void> | undefined;

  private constructor(
    kernel: Kernel,
    registry: CommandRegistry,
    session: Session,
    saver: Saver | undefined,
    settings: Settings,
  ) {
    this.#settings = settings;
    this.persistence = this.#saver = saver;
    this.kernel = kernel;
    this.registry = registry;
    this.session = session;
    this.vfs = new VFS(kernel.volume);
    this.fs = new SandboxFs(kernel, session);
    this.commands = new SandboxCommands(session, registry, () => this.#destroyed !== undefined);
    this.events = kernel.events.subscribers;
    this.env = liveEnvironment(session.shell);
  }

  static async create(options: SandboxOptions = {}): Promise<Sandbox> {
    checkSandboxOptions(options);
    const files = await readFiles(options.files);
    const registry = createDefaultRegistry();
    const settings = {
      limits: options.limits,
      network: options.network,
      packages: options.packages,
      wasm: options.wasm,
    };
    const kernel = bootWith(registry, settings);
    const env = { ...DEFAULT_ENV, ...toVariables('env', options.env) };
    const { persist } = options;
    const saver = persist
      ? await (await import('./recovery.js')).restore(kernel, persist === true ? 'default' : persist, env)
      : undefined;
    try {
      const vfs = new VFS(kernel.volume);
      for (const spec of options.mounts ?? []) await mount(kernel, spec);
      const cwd = resolve(HOME, options.cwd ?? '.');
      vfs.mkdir(cwd, { recursive: true });
      for (const [path, content] of files) writeWithParents(vfs, resolve(cwd, path), content);
      await adoptPackageFiles(kernel);
      const sandbox = new Sandbox(
        kernel,
        registry,
        new Session(kernel, { env: { ...env, PWD: cwd }, cwd: vfs.realpath(cwd) }),
        saver,
        settings,
      );
      if (options.terminal) await sandbox.attach(options.terminal);
      return sandbox;
    } catch (error) {
      await saver?.close();
      throw error;
    }
  }

  get cwd(): string {
    return this.session.shell.directory;
  }

  set cwd(path: string) {
    checkValue('cwd', path, STRING);
    this.vfs.enter(resolve(this.cwd, path));
    changeDirectory(this.session.shell, path);
  }

  /** Adds a mount, as the `mounts` option does. */
  async mount(spec: MountSpec): Promise<void> {
    this.assertAlive();
    await mount(this.kernel, spec);
  }

  /** An overlay's changes are dropped. A source's are written back first, and it stays mounted if that fails. */
  unmount(virtualPath: string): Promise<void> {
    return unmount(this.kernel, virtualPath);
  }

  /** The changes of the mount at `virtualPath`, which has `overlay: true`. */
  overlay(virtualPath: string): Overlay {
    return overlayAt(this.kernel, virtualPath);
  }

  /** Notes the files and the session as they are now. It costs nothing until something changes. Dispose of it when done. */
  checkpoint(): Checkpoint {
    this.assertAlive();
    return new SessionCheckpoint(this.kernel, this.session);
  }

  /** A sandbox with the same files, session and commands as this one has now, which is independent from then on. */
  async fork(): Promise<Sandbox> {
    const { copyVolume } = await import('../kernel/history/copy-volume.js');
    this.assertAlive();
    const registry = this.registry.copy();
    const kernel = bootWith(registry, this.#settings);
    for (const path of copyVolume(this.kernel, kernel)) {
      kernel.notify(`fork: ${path} is not an overlay, so both sandboxes write to the same files there`);
    }
    const session = new Session(kernel, { env: {}, cwd: '/' });
    const saved = saveSession(this.session.shell);
    restoreSession(session.shell, saved);
    saved.variables.end();
    return new Sandbox(kernel, registry, session, undefined, this.#settings);
  }

  /** Exposes a directory of the host, as the `mounts` option does. */
  mountNative(virtualPath: string, hostPath: string, options?: NativeMountOptions): void {
    mountNative(this.kernel, virtualPath, hostPath, options);
  }

  unmountNative(virtualPath: string): void {
    this.vfs.unmount(virtualPath);
  }

  /** Gives a prompt in an element, in the element that a selector finds, or on a terminal of the host's own. */
  async attach(target: TerminalTarget): Promise<void> {
    this.assertAlive();
    this.detach();
    const attached = import('./attachment.js').then(({ attachTo }) => attachTo(this, target));
    this.#attachment = attached.catch(() => undefined);
    await attached;
  }

  /** Undoes `attach`. What that terminal started ends and unwinds. */
  detach(): void {
    void this.#attachment?.then((attachment) => attachment?.dispose());
    this.#attachment = undefined;
  }

  /** @internal */
  assertAlive(): void {
    if (this.#destroyed) throw new Error('the sandbox has been destroyed');
  }

  exportSnapshot(options?: ExportOptions): Promise<Uint8Array> {
    return this.fs.exportSnapshot(options);
  }

  importSnapshot(archive: Exclude<FileContent, string>, options?: ImportOptions): Promise<SnapshotMetadata | null> {
    return this.fs.importSnapshot(archive, options);
  }

  /** Aborts and unwinds everything. Nothing keeps Node alive afterwards. */
  destroy(): Promise<void> {
    return (this.#destroyed ??= this.#shutDown());
  }

  [asyncDisposeKey](): Promise<void> {
    return this.destroy();
  }

  async #shutDown(): Promise<void> {
    this.detach();
    this.kernel.unwinding.beginDestroying();
    const hungUp = [...this.consoles.keys()].map((console) => console.hangUp());
    await this.kernel.shutdown();
    await Promise.all(hungUp);
    const timeout = this.kernel.limits.cleanupMs;
    await this.session.close({ files: [openNull(), openNull(), openNull()], timeout });
    await this.kernel.releasePackages?.();
    await this.kernel.shutdown();
    try {
      await this.#lastWriteBack();
    } finally {
      for (const { mount } of this.kernel.volume.mounts.values()) mount.release?.();
      await this.#saver?.close();
    }
  }

  /** After this, what a source has not taken is lost, so a failure is told. */
  async #lastWriteBack(): Promise<void> {
    const writing = this.kernel.volume.writeBack();
    if (!writing) return;
    let cancelTimer: (() => void) | undefined;
    const late = new Promise<never>((_, reject) => {
      cancelTimer = startTimer(this.kernel.limits.unwindMs, () => reject(new Error('it did not answer')));
    });
    try {
      await Promise.race([writing, late]);
    } catch (error) {
      this.kernel.notify(`a change has not reached its mount, and is lost: ${(error as Error).message}`);
    } finally {
      cancelTimer?.();
    }
  }
}
