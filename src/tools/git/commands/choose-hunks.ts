// The `--patch` form of add, reset, restore and checkout, which asks about each hunk.
import { decode, encode } from '../../../text/bytes.js';
import type { Change } from '../../../text/edit-script.js';
import { Arguments } from '../arguments.js';
import { type Comparison, formatHunks } from '../diff/hunks.js';
import { compareIndex, compareWorktree } from '../diff/pairs.js';
import { DiffPrinter } from '../diff/printer.js';
import { unsupported } from '../errors.js';
import { isRegular } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { Pathspec } from '../worktree/pathspec.js';

type Verb = 'Stage' | 'Unstage' | 'Discard';

const HELP = `y - do it
n - leave this hunk
q - leave this hunk and all the others
a - do it for this hunk and the rest of the file
d - leave this hunk and the rest of the file
s - split this hunk into smaller ones`;

/** Gives the changes that were chosen, and whether the user has had enough. */
async function askAbout(
  printer: DiffPrinter,
  text: Comparison,
  verb: Verb,
): Promise<{ chosen: Set<Change>; quits: boolean }> {
  const { git, settings } = printer;
  const [hunks, chosen] = [[...text.hunks], new Set<Change>()];
  for (let at = 0; at < hunks.length; ) {
    const hunk = hunks[at];
    const question = `${verb} this hunk${verb === 'Discard' ? ' from worktree' : ''} [y,n,q,a,d,${hunk.length > 1 ? 's,' : ''}?]? `;
    git.write(await formatHunks(git.ctx, { ...text, hunks: [hunk] }, settings));
    git.write(settings.paint('bold blue', `(${at + 1}/${hunks.length}) ${question}`));
    await git.output.flush();
    const answer = ((await git.ctx.stdin.read()) ?? 'q').trim().toLowerCase()[0];
    for (const change of answer === 'y' ? hunk : answer === 'a' ? hunks.slice(at).flat() : []) chosen.add(change);
    if (answer === 'q' || answer === 'a' || answer === 'd') return { chosen, quits: answer === 'q' };
    if (answer === 'y' || answer === 'n') at++;
    else if (answer === 's') hunks.splice(at, 1, ...hunk.map((change) => [change]));
    else git.print(HELP);
  }
  return { chosen, quits: false };
}

/** The old text with just the changes that `takes` picks. */
function blend({ before, after, hunks }: Comparison, takes: (change: Change) => boolean): Uint8Array {
  let [text, done] = ['', 0];
  for (const { start, end, newStart, newEnd } of hunks.flat().filter(takes)) {
    text += before.slice(done, start).join('') + after.slice(newStart, newEnd).join('');
    done = end;
  }
  return encode(text + before.slice(done).join(''));
}

export async function chooseHunks(repo: Repository, args: Arguments, verb: Verb): Promise<void> {
  const { git, objects, worktree, refs } = repo;
  const other = args.given.find(({ name }) => name !== 'patch' && name !== 'staged');
  if (other) throw unsupported(`--patch with --${other.name}`);
  const pathspec = new Pathspec(repo, args.operands);
  const index = await worktree.index();
  pathspec.select([...index.paths, ...(await objects.filesOf(refs.head)).keys()]);
  const pairs = await (verb === 'Unstage'
    ? compareIndex(repo, await objects.filesOf(refs.head), pathspec)
    : compareWorktree(repo, pathspec));
  const printer = new DiffPrinter(git, repo, new Arguments('', []), ['patch']);
  if (pairs.length === 0) git.tell('No changes.');
  for (const pair of pairs) {
    const { path, status, before, after } = pair;
    const { text, now } = status === 'M' && isRegular(before!.mode) ? await printer.compare(pair) : {};
    if (!text?.hunks.length || !before || !after) {
      git.tell(`warning: passing over '${path}', since only the changed lines of a text file can be chosen`);
      continue;
    }
    git.print(printer.settings.paint('bold', `diff --git a/${path} b/${path}`));
    const { chosen, quits } = await askAbout(printer, text, verb);
    git.print('');
    const content = blend(text, (change) => chosen.has(change) === (verb === 'Stage'));
    if (chosen.size > 0 && verb === 'Discard') {
      if (decode(await worktree.read(path)) !== decode(now!)) throw new Error(`'${path}' has changed meanwhile`);
      await worktree.write(path, after.mode, content);
    } else if (chosen.size > 0)
      index.set(path, { mode: (verb === 'Stage' ? before : after).mode, oid: await objects.write('blob', content) });
    if (quits) break;
  }
  await worktree.saveIndex();
}
