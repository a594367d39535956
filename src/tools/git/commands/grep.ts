// git grep
import { decode } from '../../../text/bytes.js';
import { compileRegex, nextCharacter, type Regex, type RegexOptions } from '../../../text/regex/index.js';
import type { Arguments } from '../arguments.js';
import { type Paint, PLAIN } from '../colors.js';
import { looksBinary } from '../diff/lines.js';
import { fatal } from '../errors.js';
import { looksLikePath } from '../history/ranges.js';
import { peelTo, resolve, unknownRevision } from '../history/revisions.js';
import { patternSyntax } from '../history/walk.js';
import { isRegular, sortedPaths } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import type { Subcommand } from '../subcommand.js';
import { Pathspec } from '../worktree/pathspec.js';
import { findOthers } from '../worktree/untracked.js';

function* matchesIn(regex: Regex, line: string): Generator<{ start: number; end: number }> {
  for (
    let at = 0, match;
    at <= line.length && (match = regex.exec(line, at));
    at = match.end > match.start ? match.end : nextCharacter(line, match.end)
  ) {
    if (match.end > match.start) yield match;
  }
}

class Search {
  isFound = false;
  readonly #repo: Repository;
  readonly #args: Arguments;
  readonly #regex: Regex;
  /** With `--all-match`, a file must have each of these. */
  readonly #required: Regex[];
  readonly #paint: Paint;
  #hasPrinted = false;

  constructor(repo: Repository, args: Arguments, patterns: string[]) {
    const options: RegexOptions = {
      syntax: patternSyntax(args),
      ignoreCase: args.has('ignore-case'),
      whole: args.has('word-regexp') ? 'word' : undefined,
    };
    [this.#repo, this.#args, this.#paint] = [repo, args, repo.git.painter('grep', args)];
    this.#regex = compileRegex(patterns, options);
    this.#required = args.has('all-match') ? patterns.map((pattern) => compileRegex(pattern, options)) : [];
  }

  #highlight(line: string): string {
    let [text, shown] = ['', 0];
    for (const { start, end } of this.#paint === PLAIN ? [] : matchesIn(this.#regex, line)) {
      text += line.slice(shown, start) + this.#paint('bold red', line.slice(start, (shown = end)));
    }
    return text + line.slice(shown);
  }

  #printLines(name: string, lines: string[], hits: number[]): void {
    const [args, paint, { git, config }] = [this.#args, this.#paint, this.#repo];
    const [before, after] = ['before-context', 'after-context'].map(
      (option) => args.number(option) ?? args.number('context') ?? 0,
    );
    const [isNumbered, isHit] = [args.flag('line-number') ?? config.boolean('grep.lineNumber'), new Set(hits)];
    const hasName = args.which('h', 'H') !== 'h';
    if (this.#hasPrinted && args.has('break')) git.print('');
    else if (this.#hasPrinted && before + after > 0) git.print(paint('cyan', '--'));
    if (hasName && args.has('heading')) git.print(paint('magenta', name));
    let next = 0;
    for (const hit of hits) {
      if (next > 0 && hit - before > next && before + after > 0) git.print(paint('cyan', '--'));
      for (next = Math.max(next, hit - before); next <= hit + after && next < lines.length; next++) {
        const [line, sign] = [lines[next], args.has('null') ? '\0' : paint('cyan', isHit.has(next) ? ':' : '-')];
        const lead =
          (hasName && !args.has('heading') ? paint('magenta', name) + sign : '') +
          (isNumbered ? paint('green', String(next + 1)) + sign : '');
        if (!args.has('only-matching')) git.print(lead + (isHit.has(next) ? this.#highlight(line) : line));
        else
          for (const { start, end } of matchesIn(this.#regex, line))
            git.print(lead + paint('bold red', line.slice(start, end)));
      }
    }
    this.#hasPrinted = true;
  }

  async search(label: string, path: string, bytes: Uint8Array): Promise<void> {
    const [args, paint, repo] = [this.#args, this.#paint, this.#repo];
    const { git } = repo;
    const isBinary = !args.has('text') && looksBinary(bytes);
    if (isBinary && args.has('I')) return;
    const lines = bytes.length === 0 ? [] : decode(bytes).replace(/\n$/, '').split('\n');
    const [most, isInverted] = [args.number('max-count'), args.has('invert-match')];
    let hits: number[] = [];
    for (let at = 0; at < lines.length && hits.length !== most; at++) {
      if (this.#regex.test(lines[at]) !== isInverted) hits.push(at);
      const pause = this.#regex.costly ? git.ctx.checkpoint() : git.ctx.tick();
      if (pause) await pause;
    }
    if (!this.#required.every((regex) => lines.some((line) => regex.test(line)))) hits = [];
    if (hits.length > 0 === args.has('files-without-match')) return;
    this.isFound = true;
    if (args.has('quiet')) return;
    const place = args.has('full-name') ? path : repo.relative(path);
    const name = label + (args.has('null') ? place : repo.quote(place));
    if (args.has('files-with-matches', 'files-without-match'))
      git.write(paint('magenta', name) + (args.has('null') ? '\0' : '\n'));
    else if (args.has('count'))
      git.print(
        (args.has('h') ? '' : paint('magenta', name) + (args.has('null') ? '\0' : paint('cyan', ':'))) + hits.length,
      );
    else if (isBinary) git.print(`Binary file ${name} matches`);
    else this.#printLines(name, lines, hits);
    await git.output.drain();
  }
}

export const grep: Subcommand = {
  usage: 'git grep [<options>] [-e] <pattern> [<rev>...] [[--] <path>...]',
  options: `e= f= i|ignore-case w|word-regexp v|invert-match a|text I n|line-number h H l|name-only|files-with-matches
    L|files-without-match c|count o|only-matching q|quiet z|null E|extended-regexp G|basic-regexp F|fixed-strings P|perl-regexp
    A|after-context= B|before-context= #|C|context= m|max-count= all-match cached untracked full-name heading break color=? r|recursive`,
  async run(repo, args) {
    const { git, objects } = repo;
    const patterns = args.values('e');
    for (const file of args.values('f')) patterns.push(...((await git.readText(file)).match(/.+/g) ?? []));
    const skipped = args.has('e', 'f') ? 0 : 1;
    if (skipped > args.operands.length) throw fatal('no pattern given');
    const search = new Search(
      repo,
      args,
      (skipped ? args.operands.slice(0, 1) : patterns).flatMap((pattern) => pattern.split('\n')),
    );
    const trees: [string, string][] = [];
    for (const word of args.operands.slice(skipped, args.dashes || undefined)) {
      const tree = args.dashes === 0 && !skipped ? undefined : await peelTo(repo, await resolve(repo, word), 'tree');
      if (!tree && args.dashes !== 0 && (args.dashes !== undefined || !looksLikePath(repo, word)))
        throw unknownRevision(word);
      if (!tree) break;
      trees.push([`${word}:`, tree]);
    }
    const pathspec = Pathspec.fromHere(repo, args.operands.slice(skipped + trees.length));
    git.page('grep');
    for (const [label, tree] of args.has('cached') ? [['', '']] : trees) {
      const files = tree ? await objects.snapshot(tree) : (await repo.worktree.index()).snapshot();
      for (const path of sortedPaths(files))
        if (pathspec.matches(path) && isRegular(files.get(path)!.mode))
          await search.search(label, path, await objects.blob(files.get(path)!.oid));
    }
    if (trees.length === 0 && !args.has('cached')) {
      const { worktree } = repo;
      const others = args.has('untracked') ? (await findOthers(repo, pathspec)).untracked : [];
      for (const path of sortedPaths(
        new Map([...(await worktree.index()).paths, ...others].map((each) => [each, true])),
      )) {
        const stat = pathspec.matches(path) ? worktree.stat(path) : undefined;
        if (stat?.type === 'file' && !stat.special)
          await search.search('', path, await git.readBytes(worktree.absolute(path)));
      }
    }
    return Number(!search.isFound);
  },
};
