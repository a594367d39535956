// Which untracked files git overlooks: the rules of `.gitignore` files, `info/exclude` and the user's own list.
import { userDirectory } from '../store/config.js';
import { parentsOf } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { compileRule, type Matcher } from './wildcard.js';

export interface IgnoreRule {
  source: string;
  line: number;
  text: string;
  negated: boolean;
  onlyDirectories: boolean;
  matches: Matcher;
}

export class Ignores {
  readonly #repo: Repository;
  readonly #isStandard: boolean;
  readonly #extra: IgnoreRule[];
  /** For each directory, all the rules that hold in it, weakest first. */
  readonly #byDirectory = new Map<string, IgnoreRule[]>();

  /** `patterns` come from the command line, and outrank the files. Without `isStandard` the files are not read. */
  constructor(repo: Repository, isStandard = true, patterns: string[] = []) {
    this.#repo = repo;
    this.#isStandard = isStandard;
    this.#extra = this.#parse(patterns.join('\n'), '', '');
  }

  #parse(content: string | undefined, source: string, base: string): IgnoreRule[] {
    if (!content) return [];
    const ignoreCase = this.#repo.config.boolean('core.ignoreCase') ?? false;
    return content
      .replace(/^\ufeff/, '')
      .split(/\r?\n/)
      .flatMap((raw, at) => {
        const text = raw.replace(/(?<!\\) +$/, '');
        if (!text || text[0] === '#') return [];
        const matches = compileRule(text.replace(/^!|\/$/g, ''), base, ignoreCase);
        return [{ source, line: at + 1, text, negated: text[0] === '!', onlyDirectories: text.endsWith('/'), matches }];
      });
  }

  #rulesIn(base: string): IgnoreRule[] {
    let rules = this.#byDirectory.get(base);
    if (rules || !this.#isStandard) return rules ?? [];
    const { git, root = '', commonDir, config } = this.#repo;
    const own = git.expand(config.get('core.excludesFile') ?? `${userDirectory(git)}/ignore`, root);
    const outer = base
      ? this.#rulesIn(base.replace(/[^/]*\/$/, ''))
      : [own, `${commonDir}/info/exclude`].flatMap((file) =>
          this.#parse(git.readOptional(file), file.replace(`${root}/.git/`, '.git/'), ''),
        );
    const file = `${base}.gitignore`;
    const content =
      git.vfs.tryLstat(`${root}/${file}`)?.type === 'file' ? git.vfs.readFileString(`${root}/${file}`) : '';
    rules = content ? [...outer, ...this.#parse(content, file, base)] : outer;
    this.#byDirectory.set(base, rules);
    return rules;
  }

  /** The rule that decides for this path, whatever holds for the directories above it. */
  ownRule(path: string, isDirectory: boolean): IgnoreRule | undefined {
    const applies = (rule: IgnoreRule): boolean => (isDirectory || !rule.onlyDirectories) && rule.matches(path);
    return this.#extra.findLast(applies) ?? this.#rulesIn(path.slice(0, path.lastIndexOf('/') + 1)).findLast(applies);
  }

  /** The outermost of the path and its directories that is ignored. */
  ignoredPart(path: string, isDirectory: boolean): string | undefined {
    return [...parentsOf(path), path].find(
      (part) => this.ownRule(part, isDirectory || part !== path)?.negated === false,
    );
  }
}
