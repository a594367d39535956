// The plumbing for refs and ancestry: merge-base, show-ref, for-each-ref, symbolic-ref and update-ref
import { fatal, GitError } from '../errors.js';
import { independent, isAncestor, mergeBases } from '../history/ancestry.js';
import { formatRef, LISTING_OPTIONS, selectRefs } from '../history/ref-listing.js';
import { refNamed, requireCommit, resolve } from '../history/revisions.js';
import { NO_OBJECT } from '../store/formats.js';
import { HEADS, isValidRefName } from '../store/refs.js';
import type { Subcommand } from '../subcommand.js';
import { compileWildcard } from '../worktree/wildcard.js';
import { forkPoint } from './rebase.js';

export const mergeBase: Subcommand = {
  usage: 'git merge-base [-a] [--octopus | --independent | --is-ancestor | --fork-point] <commit> <commit>...',
  options: 'a|all octopus independent is-ancestor fork-point',
  async run(repo, args) {
    const { objects, git, refs } = repo;
    const mode = args.which('octopus', 'independent', 'is-ancestor', 'fork-point');
    const names = mode === 'is-ancestor' ? args.expect(2) : args.expect(mode ? 1 : 2, Infinity);
    const [first, ...rest] = await Promise.all(
      names.map(async (name) => (await requireCommit(repo, name, `Not a valid object name ${name}`)).oid),
    );
    if (mode === 'is-ancestor') return Number(!(await isAncestor(objects, first, rest[0])));
    let found = [first];
    if (mode === 'independent') found = await independent(objects, [first, ...rest]);
    else if (mode === 'fork-point') found = await forkPoint(repo, refNamed(repo, names[0]), rest[0] ?? refs.head);
    else if (mode === 'octopus') for (const next of rest) found = await mergeBases(objects, next, found);
    else found = await mergeBases(objects, first, rest);
    for (const oid of args.has('all', 'independent') ? found : found.slice(0, 1)) git.print(oid);
    return Number(found.length === 0);
  },
};

export const showRef: Subcommand = {
  usage: 'git show-ref [-q] [--verify] [--head] [-d] [-s] [--tags] [--heads] [--] [<pattern>...]',
  options: 'q|quiet verify head d|dereference s|hash tags heads',
  async run({ git, refs, objects }, args) {
    const { operands } = args;
    const isOfKind = (name: string): boolean => !args.has('heads', 'tags') || args.has(name.split('/')[1]);
    const matching = [...refs.list().keys()].filter(
      (name) => isOfKind(name) && (operands.length === 0 || operands.some((word) => `/${name}`.endsWith(`/${word}`))),
    );
    const names = args.has('verify')
      ? args.expect(1, Infinity)
      : [...(args.has('head') && refs.head ? ['HEAD'] : []), ...matching];
    for (const name of names) {
      const oid = refs.read(name);
      if (!oid) throw args.has('quiet') ? new GitError('', 1) : fatal(`'${name}' - not a valid ref`);
      if (args.has('quiet')) continue;
      git.print(args.has('hash') ? oid : `${oid} ${name}`);
      const peeled = args.has('dereference') ? (await objects.peel(oid)).oid : oid;
      if (peeled !== oid) git.print(`${peeled} ${name}^{}`);
    }
    return Number(names.length === 0);
  },
};

export const forEachRef: Subcommand = {
  usage: 'git for-each-ref [--count=<n>] [--sort=<key>] [--format=<format>] [<pattern>...]',
  options: `${LISTING_OPTIONS} count=`,
  async run(repo, args) {
    const matches = (name: string): boolean =>
      args.operands.some(
        (word) =>
          name.startsWith(word.replace(/\/?$/, '/')) || compileWildcard(word, true, args.has('ignore-case'))(name),
      );
    const refs = await selectRefs(
      repo,
      [...repo.refs.list()].filter(([name]) => args.operands.length === 0 || matches(name)),
      args,
    );
    for (const ref of refs.slice(0, args.number('count') || undefined)) {
      repo.git.print(
        await formatRef(repo, ref, args, args.value('format') ?? '%(objectname) %(objecttype)\t%(refname)'),
      );
    }
  },
};

export const symbolicRef: Subcommand = {
  usage: 'git symbolic-ref [-q] [--short] <name> [<ref>]',
  options: 'q|quiet short m=',
  writes: ({ operands }) => operands.length > 1,
  run({ git, refs }, args) {
    const [name, target] = args.expect(1, 2) as [string, string?];
    if (target !== undefined) {
      if (!target.startsWith('refs/')) throw fatal(`Refusing to point ${name} outside of refs/`);
      if (!isValidRefName(target) || !isValidRefName(name) || !/^(refs\/|[A-Z_]+$)/.test(name))
        throw fatal(`Refusing to set '${name}' to invalid ref '${target}'`);
      return refs.link(name, target, args.value('m') ?? '');
    }
    if (!refs.target(name)) throw args.has('quiet') ? new GitError('', 1) : fatal(`ref ${name} is not a symbolic ref`);
    git.print(args.has('short') ? refs.shorten(refs.follow(name)) : refs.follow(name));
  },
};

export const updateRef: Subcommand = {
  usage: 'git update-ref [-m <reason>] [--no-deref] (<ref> <new> | -d <ref>) [<old>]',
  options: 'd m= no-deref',
  writes: true,
  async run(repo, args) {
    const { refs, objects } = repo;
    const [name, ...values] = args.has('d') ? args.expect(1, 2) : args.expect(2, 3);
    const ids = await Promise.all(values.map(async (value) => (value ? resolve(repo, value) : NO_OBJECT)));
    if (ids.includes(undefined)) throw fatal(`${values[ids.indexOf(undefined)]}: not a valid SHA1`);
    const [oid = NO_OBJECT, expected] = args.has('d') ? [NO_OBJECT, ...ids] : ids;
    const [old, real] = [refs.read(name), args.has('no-deref') ? name : refs.follow(name)];
    const refusal = (reason: string): GitError => fatal(`update_ref failed for ref '${name}': ${reason}`);
    if (expected && expected !== (old ?? NO_OBJECT))
      throw refusal(`cannot lock ref '${name}': is at ${old ?? NO_OBJECT} but expected ${expected}`);
    if (oid === NO_OBJECT) return old && real !== 'HEAD' ? refs.delete(real) : undefined;
    if (!(await objects.has(oid)) || (real.startsWith(HEADS) && (await objects.read(oid)).type !== 'commit'))
      throw refusal(`${oid} is not an object that it can name`);
    refs.update(name, oid, args.value('m') ?? '', args.has('no-deref'));
  },
};
