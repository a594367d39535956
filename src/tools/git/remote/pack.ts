// The objects that one repository must send to another, as a pack without deltas.
import { zlibSync } from 'fflate';
import { concatBytes, encode } from '../../../text/bytes.js';
import { ancestors } from '../history/ancestry.js';
import { digest, SUBMODULE, TREE } from '../store/formats.js';
import type { Objects } from '../store/objects.js';
import type { Repository } from '../store/repository.js';

const TYPE_CODES = { commit: 1, tree: 2, blob: 3, tag: 4 };

async function addTree(objects: Objects, tree: string, found: Set<string>, known?: Set<string>): Promise<void> {
  if (found.has(tree) || known?.has(tree)) return;
  found.add(tree);
  for (const { mode, oid } of await objects.tree(tree)) {
    if (mode === TREE) await addTree(objects, oid, found, known);
    else if (mode !== SUBMODULE && !known?.has(oid)) found.add(oid);
  }
}

/** All that `wants` lead to and `haves` do not. */
export async function missingObjects(
  objects: Objects,
  wants: readonly string[],
  haves: Iterable<string>,
): Promise<Set<string>> {
  const [found, known, tips, common] = [new Set<string>(), new Set<string>(), [] as string[], [] as string[]];
  for (const have of haves) {
    const peeled = (await objects.has(have)) ? await objects.peel(have) : undefined;
    if (peeled?.type === 'commit') common.push(peeled.oid);
  }
  for (let oid of wants) {
    for (; (await objects.read(oid)).type === 'tag'; oid = (await objects.tag(oid)).object) found.add(oid);
    const { type } = await objects.read(oid);
    if (type === 'commit') tips.push(oid);
    else if (type === 'tree') await addTree(objects, oid, found);
    else found.add(oid);
  }
  const hidden = await ancestors(objects, common);
  const commits = await ancestors(objects, tips, hidden);
  for (const oid of commits) {
    for (const parent of (await objects.commit(oid)).parents)
      if (hidden.has(parent)) await addTree(objects, await objects.treeOf(parent), known);
  }
  for (const oid of commits) await addTree(objects, await objects.treeOf(oid), found.add(oid), known);
  return found;
}

export async function buildPack({ objects, git }: Repository, oids: ReadonlySet<string>): Promise<Uint8Array> {
  const chunks = [encode('PACK\0\0\0\x02\0\0\0\0')];
  new DataView(chunks[0].buffer).setUint32(8, oids.size);
  for (const oid of oids) {
    const { type, content } = await objects.read(oid);
    const header = [(TYPE_CODES[type] << 4) | (content.length & 15)];
    for (let size = Math.floor(content.length / 16); size > 0; size = Math.floor(size / 128)) {
      header[header.length - 1] |= 128;
      header.push(size & 127);
    }
    const packed = zlibSync(content, { level: 3, ...(content.length < 8192 && { mem: 2 }) });
    git.ctx.memory.take(2 * packed.length);
    chunks.push(Uint8Array.from(header), packed);
  }
  const body = concatBytes(chunks);
  return concatBytes([body, await digest(body)]);
}

/** Takes note of lines such as `shallow ID`, which say where a history that was fetched in part ends. */
export function recordShallow({ objects, git, commonDir }: Repository, lines: string[]): void {
  const changes = lines.map((line) => /^(un)?shallow ([\da-f]{40})/.exec(line)).filter((match) => match !== null);
  for (const [, isUndone, oid] of changes) objects.shallow[isUndone ? 'delete' : 'add'](oid);
  if (objects.shallow.size === 0) git.journal.remove(`${commonDir}/shallow`);
  else if (changes.length > 0)
    git.journal.replace(`${commonDir}/shallow`, `${[...objects.shallow].sort().join('\n')}\n`);
}
