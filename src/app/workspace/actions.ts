// What the menu and the panel do to the sandbox. Each runs in the tab that has the sandbox, for whichever tab asked.
import { strftime } from '../../text/strftime.js';
import { type Parcel, placeAll } from '../files/place.js';
import type { Occupant } from './index.js';

export * from '../changes/folder-actions.js';
export * from '../changes/line-actions.js';
export { runUndoExample } from '../examples/undo.js';

export function addFiles({ workspace: { sandbox }, session }: Occupant, parcels: Parcel[]): string {
  const message = placeAll(sandbox.vfs, session.shell.directory, parcels);
  sandbox.persistence?.hurry();
  return message;
}

export async function exportAll({ workspace: { sandbox }, tab }: Occupant): Promise<string> {
  const name = strftime('defersh-%F.tar.gz', Date.now(), sandbox.env.TZ);
  tab.saveAs(name, await sandbox.exportSnapshot());
  return `Exported the filesystem as ${name}`;
}

export async function importAll({ workspace: { sandbox } }: Occupant, file: File, replace: boolean): Promise<string> {
  await sandbox.importSnapshot(new Uint8Array(await file.arrayBuffer()), { replace });
  sandbox.persistence?.hurry();
  return `Imported ${file.name}`;
}

export async function resetAll({ workspace }: Occupant): Promise<undefined> {
  await workspace.sandbox.persistence?.clear();
  // This tab is the first. The others carry on as they do when it closes, on the new filesystem.
  const [{ tab }] = workspace.occupants;
  tab.reload();
}

/** Calls a method of the sandbox, or of one of its members, for `window.defersh` in another tab. */
export function callSandbox(
  { workspace: { sandbox } }: Occupant,
  member: 'fs' | 'commands' | 'persistence' | undefined,
  method: string,
  args: unknown[],
): unknown {
  const target = (member ? sandbox[member] : sandbox) as object;
  return Reflect.apply(Reflect.get(target, method), target, args);
}
