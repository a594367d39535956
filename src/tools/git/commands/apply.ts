// git apply. Every file is patched in memory first, so a patch applies whole or not at all.
import { decode, encode, NO_BYTES } from '../../../text/bytes.js';
import type { Arguments } from '../arguments.js';
import { applyBinaryHunk } from '../diff/binary.js';
import { applyHunks, type FilePatch, parsePatch, reversePatch } from '../diff/patch-file.js';
import { type FileCount, formatTotals, renameLabel } from '../diff/stat.js';
import { failure, fatal, GitError } from '../errors.js';
import { mergeText } from '../merge/text.js';
import type { Session } from '../session.js';
import { locate, openAt, openRepository } from '../store/discover.js';
import { FILE, formatMode, hashObject, parentsOf, sameVersion, SUBMODULE, SYMLINK } from '../store/formats.js';
import { isSafePath, type Stages } from '../store/index-file.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { compileWildcard } from '../worktree/wildcard.js';

interface Result {
  mode: number;
  content: Uint8Array;
  conflict?: Stages;
}

class Patcher {
  /** What each path will be. Nothing stands for its removal. */
  readonly results = new Map<string, Result | undefined>();
  readonly #repo: Repository;
  readonly #args: Arguments;
  readonly #usesIndex: boolean;

  constructor(repo: Repository, args: Arguments) {
    [this.#repo, this.#args, this.#usesIndex] = [repo, args, args.has('index', 'cached', '3way')];
  }

  async #read(path: string): Promise<Result | undefined> {
    const { worktree, objects } = this.#repo;
    if (this.results.has(path)) return this.results.get(path);
    const entry = this.#usesIndex ? (await worktree.index()).entries.get(path) : undefined;
    const current = this.#args.has('cached') ? entry : await worktree.current(path);
    if (current?.mode === SUBMODULE) throw failure(`${path}: patching a submodule is not supported by this git`);
    if (entry && current && !sameVersion(entry, current)) throw failure(`${path}: does not match index`);
    if (entry) return { mode: entry.mode, content: await objects.blob(entry.oid) };
    return current && !this.#usesIndex ? { mode: current.mode, content: await worktree.read(path) } : undefined;
  }

  async #patchContent(patch: FilePatch, path: string, old: Uint8Array): Promise<Uint8Array> {
    const doesNotApply = (reason: string): GitError => failure(`${reason}\nerror: ${path}: patch does not apply`);
    if (patch.binary) {
      if (patch.binary.length === 0 || patch.newId?.length !== 40)
        throw doesNotApply(`cannot apply binary patch to '${path}' without full index line`);
      if (patch.from && (await hashObject('blob', old)) !== patch.oldId)
        throw doesNotApply(
          `the patch applies to '${path}' (${patch.oldId}), which does not match the current contents.`,
        );
      const content = patch.to ? applyBinaryHunk(old, patch.binary[0]) : NO_BYTES;
      if (patch.to && (await hashObject('blob', content)) !== patch.newId)
        throw doesNotApply(`binary patch to '${path}' creates incorrect result`);
      return content;
    }
    const text = applyHunks(decode(old), patch.hunks, {
      hasNoContext: this.#args.has('unidiff-zero'),
      ignoresSpace: this.#args.has('ignore-whitespace'),
    });
    if (typeof text !== 'string') throw doesNotApply(`patch failed: ${path}:${text.start}`);
    return encode(text);
  }

  /** Patches the version that the patch was made from, and merges that into ours. */
  async #mergeIn(patch: FilePatch, path: string, { mode, content }: Result): Promise<Result | undefined> {
    const { objects, git, config } = this.#repo;
    const [baseId] = await objects.startingWith(patch.oldId ?? '');
    if (!baseId || patch.binary || !patch.to) return undefined;
    const base = await objects.blob(baseId);
    const versions = [base, content, await this.#patchContent(patch, path, base)];
    const labels = { base: 'base', ours: 'ours', theirs: 'theirs' };
    const { text, isClean } = await mergeText(git.ctx, versions.map(decode) as [string, string, string], {
      labels,
      style: config.get('merge.conflictStyle'),
    });
    git.tell(`Applied patch to '${path}' ${isClean ? 'cleanly' : 'with conflicts'}.`);
    const conflict = isClean
      ? undefined
      : await Promise.all(versions.map(async (bytes) => ({ mode, oid: await objects.write('blob', bytes) })));
    return { mode: patch.newMode ?? mode, content: encode(text), conflict: conflict as Stages | undefined };
  }

  async take(patch: FilePatch, leaving: ReadonlySet<string | undefined>): Promise<void> {
    const { worktree } = this.#repo;
    const { from, to } = patch;
    for (const path of [from, to])
      if (path !== undefined && !isSafePath(path)) throw failure(`invalid path '${path}'`, 128);
    if (patch.newMode === SUBMODULE) throw failure(`${to}: patching a submodule is not supported by this git`);
    const old = from === undefined ? undefined : await this.#read(from);
    if (from && !old)
      throw failure(`${from}: ${this.#usesIndex ? 'does not exist in index' : 'No such file or directory'}`);
    if (to && to !== from && !leaving.has(to)) {
      if (this.#usesIndex && (await this.#read(to))) throw failure(`${to}: already exists in index`);
      const isEmptied =
        worktree.stat(to)?.type === 'directory' && [...leaving].some((path) => path?.startsWith(`${to}/`));
      if (this.results.get(to) ?? (!this.#args.has('cached') && worktree.stat(to) && !isEmptied))
        throw failure(`${to}: already exists in working directory`);
    }
    const blocker = to && !this.#args.has('cached') ? worktree.blockedAt(to) : undefined;
    if (
      (blocker && !leaving.has(blocker)) ||
      parentsOf(to ?? '').some((parent) => this.results.get(parent)?.mode === SYMLINK)
    ) {
      throw failure(`affected file '${to}' is beyond a symbolic link`);
    }
    const path = (from ?? to)!;
    const merged = old && this.#args.has('3way') ? await this.#mergeIn(patch, path, old) : undefined;
    const result = merged ?? {
      mode: patch.newMode ?? old?.mode ?? FILE,
      content: await this.#patchContent(patch, path, old?.content ?? NO_BYTES),
    };
    if (!to && result.content.length > 0)
      throw failure(`removal patch leaves file contents\nerror: ${path}: patch does not apply`);
    if (from && from !== to && !patch.isCopy) this.results.set(from, undefined);
    if (to) this.results.set(to, result);
  }

  async write(): Promise<number> {
    const { worktree, objects, git } = this.#repo;
    const index = this.#usesIndex ? await worktree.index() : undefined;
    for (const [path, result] of this.results) {
      if (result) continue;
      index?.delete(path);
      if (!this.#args.has('cached')) await worktree.remove(path);
    }
    for (const [path, result] of this.results) {
      if (!result) continue;
      if (!this.#args.has('cached')) {
        if (worktree.stat(path)?.type === 'directory' || worktree.blockedAt(path))
          throw new Error(`unable to write file '${path}': something else is in its place`);
        await worktree.write(path, result.mode, result.content);
      }
      if (result.conflict) git.tell(`U ${path}`);
      if (result.conflict) index?.setConflict(path, result.conflict);
      else index?.set(path, { mode: result.mode, oid: await objects.write('blob', result.content) });
    }
    if (index) await worktree.saveIndex();
    return Number([...this.results.values()].some((result) => result?.conflict));
  }
}

function printOverview(git: Session, args: Arguments, patches: FilePatch[]): void {
  const counts = patches.map(({ from, to, hunks, binary }): FileCount => {
    const [added, removed] = ['+', '-'].map(
      (sign) => hunks.flatMap(({ lines }) => lines).filter((line) => line[0] === sign).length,
    );
    return { name: to ?? from ?? '', added, removed, kind: binary ? 'binary' : 'text' };
  });
  const width = Math.min(50, Math.max(...counts.map(({ name }) => name.length)));
  const most = Math.max(1, ...counts.map(({ added, removed }) => added + removed));
  const scale = (lines: number): number => Math.round((lines * Math.min(most, 70 - width)) / most);
  for (const { name, added, removed, kind } of args.has('stat') ? counts : []) {
    const bar = '+'.repeat(scale(added)).padEnd(scale(added + removed), '-');
    git.print(
      ` ${name.padEnd(width)} |${kind === 'binary' ? '  Bin' : `${String(added + removed).padStart(5)} ${bar}`}`,
    );
  }
  if (args.has('stat')) git.write(formatTotals(counts));
  for (const { name, added, removed, kind } of args.has('numstat') ? counts : [])
    git.print(`${kind === 'binary' ? '-\t-' : `${added}\t${removed}`}\t${name}`);
  for (const { from, to, oldMode, newMode, isCopy, similarity } of args.has('summary') ? patches : []) {
    if (!from || !to)
      git.print(
        ` ${to ? 'create' : 'delete'} ${(newMode ?? oldMode) ? `mode ${formatMode(newMode ?? oldMode)} ` : ''}${to ?? from}`,
      );
    else if (from !== to) git.print(` ${isCopy ? 'copy' : 'rename'} ${renameLabel(from, to)} (${similarity})`);
    else if (oldMode !== newMode) git.print(` mode change ${formatMode(oldMode)} => ${formatMode(newMode)} ${to}`);
  }
}

async function readPatches(git: Session, args: Arguments, prefix: string): Promise<FilePatch[]> {
  const rules = args.given
    .filter(({ name }) => name === 'include' || name === 'exclude')
    .map(({ name, value = '' }) => ({ name, matches: compileWildcard(value) }));
  const patches: FilePatch[] = [];
  for (const name of args.operands.length > 0 ? args.operands : ['-']) {
    if (name !== '-' && !git.vfs.exists(git.absolute(name)))
      throw failure(`can't open patch '${name}': No such file or directory`, 128);
    const text = await git.readText(name);
    const found = parsePatch(text, args.number('p') ?? 1);
    if (found.length === 0 && !args.has('allow-empty'))
      throw failure('No valid patches in input (allow with "--allow-empty")', 128);
    // Git's own patches name files from the top, and other patches from where the user is.
    const base = (/^diff --git /m.test(text) ? '' : prefix) + (args.value('directory')?.replace(/\/?$/, '/') ?? '');
    for (const patch of found)
      patches.push({ ...patch, from: patch.from && base + patch.from, to: patch.to && base + patch.to });
  }
  const isWanted = (path: string): boolean =>
    path.startsWith(prefix) &&
    (rules.find(({ matches }) => matches(path))?.name ?? (args.has('include') ? 'exclude' : '')) !== 'exclude';
  const wanted = patches.filter(({ from, to }) => isWanted(to ?? from ?? ''));
  return args.has('reverse') ? wanted.map(reversePatch).reverse() : wanted;
}

export const apply: Subcommand = {
  usage: 'git apply [<options>] [<patch>...]',
  options: `check stat numstat summary apply index cached 3|3way R|reverse p= directory= include= exclude= unidiff-zero allow-empty
    ignore-space-change|ignore-whitespace whitespace= binary v|verbose q|quiet`,
  async start(git, args) {
    if (!/^(no)?warn$/.test(args.value('whitespace') ?? 'warn'))
      throw fatal(`--whitespace=${args.value('whitespace')} is not supported by this git`);
    const isInside = args.has('index', 'cached', '3way') || (await locate(git)) !== undefined;
    // The patch may be coming from another git, which must not be kept waiting for the lock.
    const patches = await readPatches(git, args, isInside ? (await openRepository(git, false)).prefix : '');
    const applies = args.has('apply') || !args.has('stat', 'numstat', 'summary', 'check');
    if (applies || args.has('check')) {
      const nowhere = git.absolute('.git');
      const repo = await (isInside
        ? openRepository(git, true)
        : openAt(git, { gitDir: nowhere, commonDir: nowhere, root: git.cwd }, false));
      const [patcher, complaints] = [new Patcher(repo, args), [] as GitError[]];
      const leaving = new Set(patches.filter(({ from, to, isCopy }) => from !== to && !isCopy).map(({ from }) => from));
      for (const patch of patches) {
        if (args.has('verbose')) git.tell(`Checking patch ${patch.to ?? patch.from}...`);
        await patcher
          .take(patch, leaving)
          .catch((error: unknown) => (error instanceof GitError ? complaints.push(error) : Promise.reject(error)));
      }
      if (complaints.length > 0)
        throw new GitError(
          args.has('quiet') ? '' : complaints.map(({ message }) => message).join('\n'),
          complaints[0].status,
        );
      if (applies && (await patcher.write()) !== 0) return 1;
      if (applies && args.has('verbose'))
        for (const { from, to } of patches) git.tell(`Applied patch ${to ?? from} cleanly.`);
    }
    return printOverview(git, args, patches);
  },
};
