// git rev-parse, which answers its arguments one by one and in order.
import { fatal, GitError, unsupported } from '../errors.js';
import { looksLikePath, parseRange, refSet, type Tip } from '../history/ranges.js';
import { missingPath, refNamed, unknownRevision } from '../history/revisions.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';

function factAbout(repo: Repository, word: string, isAbsolute: boolean): string | boolean | undefined {
  const { git, gitDir, commonDir, root, prefix } = repo;
  const up = prefix.replace(/[^/]+/g, '..');
  const near = (path: string): string =>
    isAbsolute ? path : path === git.cwd ? '.' : path === `${root}/.git` ? `${up}.git` : path;
  const isInGitDir = `${git.cwd}/`.startsWith(`${gitDir}/`);
  if (word === '--show-toplevel') return repo.worktree && root;
  if (word.startsWith('--git-path=')) return `${near(gitDir)}/${word.slice('--git-path='.length)}`;
  return {
    '--git-dir': git.env.GIT_DIR ?? (prefix ? gitDir : near(gitDir)),
    '--git-common-dir': near(commonDir),
    '--absolute-git-dir': gitDir,
    '--show-prefix': prefix,
    '--show-cdup': up,
    '--show-object-format': 'sha1',
    '--is-inside-work-tree': root !== undefined && !isInGitDir,
    '--is-inside-git-dir': isInGitDir,
    '--is-bare-repository': !root && repo.config.boolean('core.bare') !== false,
    '--is-shallow-repository': repo.objects.shallow.size > 0,
  }[word];
}

export const revParse: Subcommand = {
  usage: 'git rev-parse [<options>] [<args>...]',
  options: '',
  rewrite: (words) => [
    '--',
    ...words.flatMap((word, at) =>
      word === '--git-path' ? [] : words[at - 1] === '--git-path' ? `--git-path=${word}` : word,
    ),
  ],
  async run(repo, { operands }) {
    const { git, refs, objects } = repo;
    const modes = new Map<string, string | undefined>();
    const show = async ({ name, oid, isExcluded }: Tip): Promise<void> => {
      let text: string | undefined = modes.has('symbolic')
        ? name
        : modes.has('short')
          ? await objects.short(oid, Number(modes.get('short')) || undefined)
          : oid;
      if (modes.has('abbrev-ref') || modes.has('symbolic-full-name')) {
        const ref = refNamed(repo, name);
        text = ref && (modes.has('abbrev-ref') ? refs.shorten(refs.follow(ref)) : refs.follow(ref));
      }
      if (text) git.print((isExcluded === modes.has('not') ? '' : '^') + text);
    };
    const verified: Tip[] = [];
    const notSingle = (): GitError => (modes.has('quiet') ? new GitError('', 1) : fatal('Needed a single revision'));
    const verifies = (): boolean => modes.has('verify') || modes.has('short');
    for (const [at, word] of operands.entries()) {
      const [, option, value] = /^--([^=]+)(?:=(.*))?$/.exec(word.replace(/^-q$/, '--quiet')) ?? [];
      const fact = option && factAbout(repo, word, modes.get('path-format') === 'absolute');
      if (word === '--') {
        if (!verifies()) git.print(operands.slice(at).join('\n'));
        break;
      }
      if (fact !== undefined) git.print(String(fact));
      else if (/^(all|branches|tags|remotes)$/.test(option)) {
        for (const tip of refSet(repo, option, value))
          if (tip.name !== 'HEAD') await show({ ...tip, name: option === 'all' ? tip.name : refs.shorten(tip.name) });
      } else if (
        /^(verify|quiet|short|abbrev-ref|symbolic|symbolic-full-name|not|end-of-options)$/.test(option) ||
        word === '--path-format=absolute'
      )
        modes.set(option, value);
      else if (word.startsWith('-')) throw unsupported(`the option '${word}' of rev-parse`);
      else {
        const tips = await parseRange(repo, word);
        if (verifies() && tips?.length !== 1) throw notSingle();
        if (verifies()) verified.push(tips![0]);
        else if (tips) for (const tip of word.endsWith('^@') ? tips : tips.toReversed()) await show(tip);
        else {
          git.print(word);
          if (!looksLikePath(repo, word)) throw (await missingPath(repo, word)) ?? unknownRevision(word);
        }
      }
    }
    if (verifies() && verified.length !== 1) throw notSingle();
    if (verifies()) await show(verified[0]);
  },
};
