// The plumbing for the index and ignore rules: ls-files, update-index and check-ignore
import { compareWorktree } from '../diff/pairs.js';
import { failure, fatal } from '../errors.js';
import { EXECUTABLE, FILE, formatMode, isRegular, sameVersion } from '../store/formats.js';
import type { Subcommand } from '../subcommand.js';
import { Ignores } from '../worktree/ignore.js';
import { Pathspec, repositoryPath } from '../worktree/pathspec.js';
import { findOthers } from '../worktree/untracked.js';

export const lsFiles: Subcommand = {
  usage: 'git ls-files [<options>] [--] [<file>...]',
  options: `c|cached d|deleted m|modified o|others i|ignored s|stage u|unmerged z t v x|exclude= exclude-standard directory
    no-empty-directory error-unmatch full-name deduplicate abbrev=?`,
  async run(repo, args) {
    const { git, worktree } = repo;
    if (args.has('ignored') && !args.has('others', 'cached'))
      throw fatal('ls-files -i must be used with either -o or -c');
    if (args.has('ignored') && !args.has('exclude', 'exclude-standard'))
      throw fatal('ls-files --ignored needs some exclude pattern');
    const [pathspec, ignores] = [
      Pathspec.fromHere(repo, args.operands),
      new Ignores(repo, args.has('exclude-standard'), args.values('exclude')),
    ];
    const shown: string[] = [];
    const show = (tag: string, path: string, details = ''): void => {
      if (args.has('deduplicate') && !details && shown.at(-1) === path) return;
      shown.push(path);
      const place = args.has('full-name') ? path : repo.relative(path);
      git.write(
        (args.has('t', 'v') ? `${tag} ` : '') + details + (args.has('z') ? `${place}\0` : `${repo.quote(place)}\n`),
      );
    };
    if (args.has('others')) {
      const found = await findOthers(repo, pathspec, {
        ignores,
        collapses: args.has('directory'),
        withEmpty: !args.has('no-empty-directory'),
        withIgnored: args.has('ignored'),
      });
      for (const path of args.has('ignored') ? found.ignored : found.untracked) show('?', path);
    }
    const listsAll = args.has('cached', 'stage', 'unmerged') || !args.has('deleted', 'modified', 'others');
    for (const [path, stage, entry] of (await worktree.index()).staged()) {
      if (!pathspec.matches(path) || (args.has('ignored') && !ignores.ignoredPart(path, false))) continue;
      const id = args.has('abbrev') ? await repo.objects.short(entry.oid, args.number('abbrev')) : entry.oid;
      const details = args.has('stage', 'unmerged') ? `${formatMode(entry.mode)} ${id} ${stage}\t` : '';
      const tag = stage > 0 ? 'M' : entry.skipWorktree ? 'S' : 'H';
      if (listsAll && (stage > 0 || !args.has('unmerged')))
        show(entry.assumeUnchanged && args.has('v') ? tag.toLowerCase() : tag, path, details);
      if (args.has('deleted') && !worktree.stat(path)) show('R', path, details);
      if (args.has('modified') && !sameVersion(await worktree.visible(path), entry)) show('C', path, details);
      await git.output.drain();
    }
    const [missing] = args.has('error-unmatch') ? pathspec.unmatched(shown) : [];
    if (missing)
      throw failure(`pathspec '${missing.typed}' did not match any file(s) known to git\nDid you forget to 'git add'?`);
  },
};

export const updateIndex: Subcommand = {
  usage:
    'git update-index [--add] [--remove] [--refresh] [--chmod=(+|-)x] [--[no-]assume-unchanged] [--[no-]skip-worktree] [--] [<file>...]',
  options: 'add remove force-remove refresh q chmod= assume-unchanged skip-worktree',
  writes: true,
  async run(repo, args) {
    const { git, worktree } = repo;
    const [index, chmod] = [await worktree.index(), args.value('chmod')];
    if (chmod && !/^[-+]x$/.test(chmod)) throw args.misuse('option \'chmod\' expects "+x" or "-x"');
    for (const path of args.operands.map((word) => repositoryPath(repo, word))) {
      const entry = index.entries.get(path);
      if (args.last('assume-unchanged', 'skip-worktree')) {
        if (!entry) throw fatal(`Unable to mark file ${path}`);
        entry.assumeUnchanged = args.flag('assume-unchanged') ?? entry.assumeUnchanged;
        entry.skipWorktree = args.flag('skip-worktree') ?? entry.skipWorktree;
        continue;
      }
      const version = args.has('force-remove') ? undefined : await worktree.current(path, true);
      if (version ? !index.has(path) && !args.has('add') : !args.has('remove', 'force-remove')) {
        throw failure(
          `${path}: ${version ? 'cannot add to the index - missing --add option?' : 'does not exist and --remove not passed'}\nfatal: Unable to process path ${path}`,
          128,
        );
      }
      if (!version) index.delete(path);
      else
        index.set(
          path,
          chmod && isRegular(version.mode) ? { oid: version.oid, mode: chmod === '+x' ? EXECUTABLE : FILE } : version,
        );
    }
    const stale = args.has('refresh') ? await compareWorktree(repo) : [];
    await worktree.saveIndex();
    if (!args.has('q')) for (const { path } of stale) git.print(`${path}: needs update`);
    return Number(stale.length > 0 && !args.has('q'));
  },
};

export const checkIgnore: Subcommand = {
  usage: 'git check-ignore [-q] [-v] [-n] [--no-index] (--stdin | <pathname>...)',
  options: 'q|quiet v|verbose n|non-matching no-index stdin',
  async run(repo, args) {
    const { git, worktree } = repo;
    const words = args.has('stdin') ? ((await git.readText('-')).match(/.+/g) ?? []) : args.operands;
    if (words.length === 0 && !args.has('stdin')) throw fatal('no path specified');
    const [ignores, index] = [new Ignores(repo), await worktree.index()];
    let status = 1;
    for (const word of words) {
      const path = repositoryPath(repo, word);
      const isDirectory = word.endsWith('/') || worktree.stat(path)?.type === 'directory';
      const part = ignores.ignoredPart(path, isDirectory) ?? path;
      const rule =
        index.has(path) && !args.has('no-index') ? undefined : ignores.ownRule(part, isDirectory || part !== path);
      const isMatch = rule && (!rule.negated || args.has('verbose'));
      if (isMatch) status = 0;
      if (args.has('quiet') || !(isMatch || args.has('non-matching'))) continue;
      git.print(
        (args.has('verbose') ? `${rule?.source ?? ''}:${rule?.line ?? ''}:${rule?.text ?? ''}\t` : '') +
          repo.quote(word),
      );
    }
    return status;
  },
};
