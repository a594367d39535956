export { type CommandDefinition, defineCommand } from '../commands/define.js';
export type { CommandSpec, DefinedCommand } from '../commands/spec.js';
export { CommandError, UsageError } from '../commands/failure.js';
export { eachInput } from '../commands/inputs.js';
export type { OptionSpec } from '../commands/options.js';
export { CommandRegistry } from '../commands/registry.js';
export type { ToolContext } from '../commands/tool-context.js';
export type { CleanupOptions, Defer, DeferHandle, Outcome } from '../defer/types.js';
export type { Command, CommandContext } from '../kernel/process/command.js';
export { VFSError } from '../kernel/errors.js';
export type {
  DeferEvent,
  DeferResultEvent,
  ProcessExitEvent,
  ProcessStartEvent,
  SandboxEvents,
} from '../kernel/events.js';
export type { ExecOptions } from '../kernel/process/command.js';
export type { Stdin } from '../kernel/io/host-input.js';
export type { Input } from '../kernel/io/input.js';
export type { Output } from '../kernel/io/output.js';
export type { NetworkOptions } from '../kernel/network.js';
export type { Limits } from '../kernel/limits.js';
export type { Dirent, FileType, MountProvider, Stat, WatchEvent } from '../kernel/vfs/types.js';
export type { NativeFsModule, NativeMountOptions } from '../kernel/mounts/host-fs.js';
export { VFS } from '../kernel/vfs/vfs.js';
export type { LifoAPI } from '../pkg/host/lifo-api.js';
export { type LifoPackageManifest, readLifoManifest } from '../pkg/manifest.js';
export type { PackageOptions } from '../pkg/settings.js';
export { basename, dirname, extname, isAbsolute, join, normalize, resolve } from '../text/path.js';
// Lifo's names for the same types.
export type { Input as CommandInputStream } from '../kernel/io/input.js';
export type { Output as CommandOutputStream } from '../kernel/io/output.js';
export type { MountProvider as VirtualProvider, WatchEvent as VFSWatchEvent } from '../kernel/vfs/types.js';
export type { RunResult as CommandResult } from './commands.js';
export type { ITerminal } from './attachment.js';
export { createDefaultRegistry } from './default-registry.js';
export type { RunOptions, RunResult, SandboxCommands } from './commands.js';
export type { Encoding, FileContent, SandboxFs, WriteOptions } from './fs.js';
export type { MountSpec, Overlay } from './mounting.js';
export type { Checkpoint } from './checkpoint.js';
export type { Change, Changes } from '../kernel/history/changes.js';
export type { Source, SourceEntry } from '../kernel/mounts/source.js';
export { Sandbox, type SandboxOptions } from './sandbox.js';
export { type Guest, type HostFunction, type ImportModules, type WasmOptions, wasmCommand } from './wasm.js';
export type { Persistence } from '../kernel/persistence/types.js';
export type { ExportOptions, ImportOptions } from './snapshot.js';
export type { SnapshotMetadata } from './lifo-manifest.js';
