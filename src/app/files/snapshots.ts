// Export, import and reset of the whole filesystem. Each gives what to tell the user.
import type { Sandbox } from '../../sandbox/sandbox.js';
import { strftime } from '../../text/strftime.js';
import { ask } from '../dom.js';
import { saveAs } from './save.js';

export async function exportAll(sandbox: Sandbox): Promise<string> {
  const name = strftime('defersh-%F.tar.gz', Date.now(), sandbox.env.TZ);
  saveAs(name, await sandbox.exportSnapshot());
  return `Exported the filesystem as ${name}`;
}

export async function importAll(sandbox: Sandbox, file: File): Promise<string | undefined> {
  const detail = 'Merge lays it over your files. Replace also deletes every file that it does not have.';
  const answer = await ask(`Import ${file.name}?`, detail, ['Merge', 'Replace']);
  if (!answer) return undefined;
  await sandbox.importSnapshot(new Uint8Array(await file.arrayBuffer()), { replace: answer === 'Replace' });
  return `Imported ${file.name}`;
}

export async function resetAll(sandbox: Sandbox): Promise<undefined> {
  const detail = 'This deletes your files, history and packages from this browser. Export them first to keep a copy.';
  if (!(await ask('Reset everything?', detail, ['Reset']))) return;
  await sandbox.persistence?.clear();
  location.reload();
}
