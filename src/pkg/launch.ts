import { createContext, loadArguments } from '../kernel/process/exec.js';
import { fsError } from '../kernel/errors.js';
import type { Process } from '../kernel/process/process.js';
import { CANNOT_EXECUTE } from '../kernel/process/programs.js';
import { childPath } from '../text/path.js';
import { packageDirectory } from './install/store.js';
import { readLauncher } from './launchers.js';
import { readPackageJson } from './package-json.js';
import { Seal } from './seal.js';
import { packageSettings } from './settings.js';
import { isAllowed, refusal } from './trust.js';

class Untrusted extends Error {}

/** After a reload nothing vouches for the stored files, so they are compared with a fresh download. */
async function verifiedSeal(process: Process, name: string): Promise<Seal> {
  const { kernel, vfs } = process;
  const kept = Seal.kept(kernel, name);
  if (kept && !kept.firstChange(vfs)) return kept;
  const { fetchAsInstalled } = await import('./install/gather.js');
  const seal = Seal.keep(kernel, await fetchAsInstalled(process, name));
  const changed = seal.firstChange(vfs);
  if (changed) throw new Untrusted(`${changed} is not as it was published; run 'lifo install ${name}' to restore it`);
  return seal;
}

/** The body of a package's command, whose file names `lifo` as its interpreter. */
export async function launch(
  process: Process,
  [path, ...args]: string[],
  env: Record<string, string>,
): Promise<number> {
  const { kernel, vfs } = process;
  const launcher = readLauncher(vfs, path);
  if (!launcher) throw new Error(`${path}: not a command of a package; install its package again`);
  const { package: packageName, command } = launcher;
  process.argv = [command, ...args];

  let seal: Seal | undefined;
  try {
    if (!isAllowed(kernel, packageName)) throw new Untrusted(refusal(packageName).message);
    if (packageSettings(kernel).allow !== true) seal = await verifiedSeal(process, packageName);
  } catch (error) {
    if (!(error instanceof Untrusted)) throw error;
    process.warn(`${command}: ${error.message}\n`);
    return CANNOT_EXECUTE;
  }

  const root = packageDirectory(packageName);
  const file = (seal?.json ?? readPackageJson(vfs, root)).commands.get(command);
  if (file === undefined) throw new Error(`${packageName}: package.json has no command '${command}'`);
  const entry = childPath(root, file);
  if (vfs.tryStat(entry)?.type !== 'file')
    throw new Error(`${packageName}: ${file}: the entry of '${command}' is missing`);
  if (entry.endsWith('.wasm')) {
    if (!kernel.loadWasm) throw fsError('ENOEXEC', entry);
    return (await process.waitFor(kernel.loadWasm(entry)))(createContext(process, args, env));
  }
  await loadArguments(process);
  const { runEntry } = await process.waitFor(import('./host/run-entry.js'));
  return runEntry(createContext(process, args, env), { packageName, entry: seal ? entry : vfs.realpath(entry), seal });
}
