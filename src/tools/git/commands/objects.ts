// The plumbing for objects: cat-file, hash-object, ls-tree, write-tree and commit-tree
import type { Arguments } from '../arguments.js';
import { fatal, unsupported } from '../errors.js';
import { identity } from '../history/identity.js';
import { peelTo, requireCommit, requireObject, resolve } from '../history/revisions.js';
import { givenMessage } from '../message.js';
import { locate, openRepository } from '../store/discover.js';
import { formatMode, hashObject, type ObjectType, TREE, typeOfMode } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { repositoryPath } from '../worktree/pathspec.js';

async function answerBatch(repo: Repository, args: Arguments): Promise<void> {
  const { git, objects } = repo;
  const format = args.last('batch', 'batch-check')?.value ?? '%(objectname) %(objecttype) %(objectsize)';
  for (let lines; (lines = await git.ctx.stdin.readLines()); await git.output.flush()) {
    for (const line of lines) {
      const [name, rest = ''] = format.includes('%(rest)') ? line.split(/\s+(.*)/) : [line];
      const oid = await resolve(repo, name);
      if (!oid || !(await objects.has(oid))) {
        git.print(`${name} missing`);
        continue;
      }
      const { type, content } = await objects.read(oid);
      const fields: Record<string, string> = {
        objectname: oid,
        objecttype: type,
        objectsize: String(content.length),
        rest,
      };
      git.print(
        format.replace(/%\((.*?)\)/g, (atom, field: string) => {
          if (field in fields) return fields[field];
          throw unsupported(`the field ${atom}`);
        }),
      );
      if (args.has('batch')) for (const piece of [content, '\n']) git.write(piece);
      await git.output.drain();
    }
  }
}

export const catFile: Subcommand = {
  usage: 'git cat-file (-t | -s | -e | -p | <type>) <object>\n   or: git cat-file (--batch | --batch-check)',
  options: 't s e p batch=? batch-check=?',
  async run(repo, args) {
    const { git, objects } = repo;
    if (args.has('batch', 'batch-check')) return args.expect(0) && answerBatch(repo, args);
    const mode = args.which('t', 's', 'e', 'p');
    const [name, wanted] = args.expect(mode ? 1 : 2).toReversed();
    if (!mode && !/^(blob|tree|commit|tag)$/.test(wanted)) throw fatal(`invalid object type "${wanted}"`);
    const named = await requireObject(repo, name);
    if (mode === 'e') return Number(!(await objects.has(named)));
    if (!(await objects.has(named)))
      throw fatal(mode === 'p' ? `Not a valid object name ${name}` : 'git cat-file: could not get object info');
    const oid = mode ? named : await peelTo(repo, named, wanted as ObjectType);
    if (!oid) throw fatal(`git cat-file ${name}: bad file`);
    const { type, content } = await objects.read(oid);
    if (mode === 't' || mode === 's') return git.print(mode === 't' ? type : String(content.length));
    if (!mode || type !== 'tree') return git.write(content);
    for (const entry of await objects.tree(oid))
      git.print(`${formatMode(entry.mode)} ${typeOfMode(entry.mode)} ${entry.oid}\t${repo.quote(entry.name)}`);
  },
};

export const hashObjects: Subcommand = {
  usage: 'git hash-object [-t <type>] [-w] [--no-filters] [--stdin] [--] <file>...',
  options: 't= w stdin no-filters',
  async start(git, args) {
    const type = (args.value('t') ?? 'blob') as ObjectType;
    if (!/^(blob|tree|commit|tag)$/.test(type)) throw fatal(`invalid object type "${type}"`);
    const repo = args.has('w') || (await locate(git)) ? await openRepository(git, false) : undefined;
    for (const name of [...(args.has('stdin') ? ['-'] : []), ...args.operands]) {
      const file = git.absolute(name);
      if (name !== '-' && !git.vfs.exists(file))
        throw fatal(`could not open '${name}' for reading: No such file or directory`);
      let content = await git.readBytes(name);
      if (
        repo?.root &&
        name !== '-' &&
        type === 'blob' &&
        file.startsWith(`${repo.root}/`) &&
        !args.has('no-filters')
      ) {
        content = await repo.worktree.attributes.toStored(
          file.slice(repo.root.length + 1),
          content,
          undefined,
          args.has('w'),
        );
      }
      git.print(await (repo && args.has('w') ? repo.objects.write(type, content) : hashObject(type, content)));
    }
  },
};

export const lsTree: Subcommand = {
  usage: 'git ls-tree [-d] [-r] [-t] [-l] [-z] [--name-only] [--full-name] [--full-tree] <tree-ish> [<path>...]',
  options: 'd r t l|long z name-status|name-only object-only full-name full-tree abbrev=?',
  async run(repo, args) {
    const { git, objects } = repo;
    const [name, ...words] = args.expect(1, Infinity);
    const prefix = args.has('full-tree') ? '' : repo.prefix;
    // A path with a final slash asks for what is inside.
    const wanted = (words.length > 0 ? words : ['.'])
      .map((word) => repositoryPath(repo, word, prefix) + (/(^|\/)\.{0,2}$/.test(word) ? '/' : ''))
      .map((path) => path.replace(/^\/$/, ''));
    const visit = async (tree: string, base: string): Promise<void> => {
      for (const { name: own, mode, oid } of await objects.tree(tree)) {
        const [path, type] = [base + own, typeOfMode(mode)];
        const leadsOn = mode === TREE && wanted.some((each) => each.startsWith(`${path}/`));
        if (
          !leadsOn &&
          !wanted.some((each) => each === path || each === '' || path.startsWith(each.replace(/\/?$/, '/')))
        )
          continue;
        const descends = mode === TREE && (leadsOn || args.has('r'));
        if (descends ? args.has('t') || (args.has('d') && args.has('r')) : type !== 'blob' || !args.has('d')) {
          const id = args.has('abbrev') ? await objects.short(oid, args.number('abbrev')) : oid;
          const size = args.has('long')
            ? ` ${String(type === 'blob' ? (await objects.blob(oid)).length : '-').padStart(7)}`
            : '';
          const place = args.has('full-name', 'full-tree') ? path : repo.relative(path);
          const shown = args.has('z') ? place : repo.quote(place);
          git.write(
            (args.has('name-only')
              ? shown
              : args.has('object-only')
                ? id
                : `${formatMode(mode)} ${type} ${id}${size}\t${shown}`) + (args.has('z') ? '\0' : '\n'),
          );
        }
        if (descends) await visit(oid, `${path}/`);
      }
      await git.output.drain();
    };
    await visit(await requireObject(repo, name, 'tree'), '');
  },
};

export const writeTree: Subcommand = {
  usage: 'git write-tree',
  options: '',
  writes: true,
  async run(repo, args) {
    args.expect(0);
    const index = await repo.worktree.index();
    if (index.conflicts.size > 0) throw fatal('git-write-tree: error building trees');
    repo.git.print(await repo.objects.writeTree(index.snapshot()));
  },
};

export const commitTree: Subcommand = {
  usage: 'git commit-tree <tree> [(-p <parent>)...] [(-m <message>)...] [-F <file>]',
  options: 'p= m|message= F|file=',
  async run(repo, args) {
    const tree = await requireObject(repo, args.expect(1)[0], 'tree');
    const parents = await Promise.all(
      args.values('p').map(async (name) => (await requireCommit(repo, name, `not a valid object name ${name}`)).oid),
    );
    const message = (await givenMessage(repo.git, args)) ?? (await repo.git.readText('-'));
    repo.git.print(
      (
        await repo.objects.writeCommit({
          tree,
          parents,
          message,
          author: identity(repo, 'author'),
          committer: identity(repo, 'committer'),
        })
      ).oid,
    );
  },
};
