// One commit as text, in git's named formats or the user's own.
import { displayWidth } from '../../../text/width.js';
import type { Arguments } from '../arguments.js';
import type { Paint } from '../colors.js';
import { fatal, unsupported } from '../errors.js';
import { parseBoolean } from '../store/config.js';
import { type Commit, formatPerson, type Person, subjectOf } from '../store/formats.js';
import { HEADS, type LogEntry, plainName, REMOTES, TAGS } from '../store/refs.js';
import type { Repository } from '../store/repository.js';
import { formatMoment } from './dates.js';
import { nameAndEmail, readMailmap } from './identity.js';
import { expandFormat } from './placeholders.js';
import type { Step } from './walk.js';

export const PRETTY_OPTIONS =
  'pretty=? format= oneline abbrev-commit date= relative-date decorate=? graph use-mailmap|mailmap no-notes no-show-signature';

export interface Entry extends Step {
  reflog?: LogEntry & { selector: string; shortSelector: string };
  /** `<` or `>` with `--left-right`. */
  mark?: string;
  /** The parent that a merge is being compared with. */
  from?: string;
}

const STYLES = ['oneline', 'short', 'medium', 'full', 'fuller', 'raw'];
const REF_COLORS = [
  [HEADS, 'bold green'],
  [REMOTES, 'bold red'],
  [TAGS, 'bold yellow'],
  ['refs/stash', 'bold magenta'],
];

function expandTabs(line: string): string {
  return line.split('\t').reduce((text, piece) => text + ' '.repeat(8 - (displayWidth(text) % 8)) + piece);
}

export class CommitView {
  readonly repo: Repository;
  readonly paint: Paint;
  readonly dateStyle: string | undefined;
  readonly mailmap: (person: Person) => Person;
  /** One of `STYLES`, or `user` with a `format`. */
  readonly style: string;
  readonly format: string = '';
  /** Whether a newline ends each entry, rather than stands between two. */
  readonly terminates: boolean;
  readonly #args: Arguments;
  readonly #decorates: string;
  #refsByCommit: Map<string, string[]> | undefined;

  constructor(repo: Repository, args: Arguments, paint: Paint, isPlumbing = false) {
    const { config, git } = repo;
    [this.repo, this.#args, this.paint] = [repo, args, paint];
    const given = args.last('pretty', 'format', 'oneline');
    let name =
      given?.name === 'oneline'
        ? 'oneline'
        : (given?.value ?? (given ? undefined : config.get('format.pretty')) ?? 'medium');
    name = (!STYLES.includes(name) && config.get(`pretty.${name}`)) || name;
    this.dateStyle =
      args.value('date') ??
      (args.has('relative-date') ? 'relative' : name === 'reference' ? 'short' : config.get('log.date'));
    if (name === 'reference') name = '%C(auto)%h (%s, %ad)';
    if (/^(email|mboxrd)$/.test(name)) throw unsupported(`--pretty=${name}`);
    if (!STYLES.includes(name) && !/^t?format:|%|^$/.test(name)) throw fatal(`invalid --pretty format: ${name}`);
    this.style = STYLES.includes(name) ? name : 'user';
    this.format = name.replace(/^t?format:/, '');
    this.terminates = name === 'oneline' || (this.style === 'user' && !name.startsWith('format:'));
    this.mailmap = readMailmap(repo);
    const decorate = args.has('decorate')
      ? (args.value('decorate') ?? 'short')
      : args.last('decorate') || isPlumbing
        ? 'no'
        : (config.get('log.decorate') ?? 'auto');
    this.#decorates = (decorate === 'auto' ? git.ctx.stdout.isTTY : parseBoolean(decorate) !== false) ? decorate : '';
  }

  short(oid: string): Promise<string> {
    return this.repo.objects.short(oid, this.#args.flag('abbrev') === false ? 40 : this.#args.number('abbrev'));
  }

  async id(oid: string): Promise<string> {
    return this.#args.which('abbrev-commit', 'oneline') ? this.short(oid) : oid;
  }

  /** The refs that point at a commit. */
  async decoration(oid: string, paint: Paint, open: string, close: string): Promise<string> {
    const { refs, objects } = this.repo;
    if (!this.#refsByCommit) {
      this.#refsByCommit = new Map();
      for (const [name, target] of [
        ...refs.list(),
        ...[...objects.shallow].map((id) => ['grafted', id]),
        ['HEAD', refs.head],
      ]) {
        if (!target || !/^(HEAD|grafted|refs\/(heads|remotes|tags|stash))/.test(name!)) continue;
        const commit = name!.startsWith(TAGS) ? (await objects.peel(target)).oid : target;
        this.#refsByCommit.set(commit, [name!, ...(this.#refsByCommit.get(commit) ?? [])]);
      }
    }
    const names = this.#refsByCommit.get(oid);
    if (!names) return '';
    const current = names.includes('HEAD') ? refs.target('HEAD') : undefined;
    const show = (name: string): string => {
      if (name === 'HEAD') return current ? paint('bold cyan', 'HEAD -> ') + show(current) : paint('bold cyan', name);
      const color = REF_COLORS.find(([prefix]) => name.startsWith(prefix))?.[1] ?? 'bold blue';
      return paint(
        color,
        (name.startsWith(TAGS) ? 'tag: ' : '') + (this.#decorates === 'full' ? name : plainName(name)),
      );
    };
    return (
      paint('yellow', open) +
      names
        .filter((name) => name !== current)
        .map(show)
        .join(paint('yellow', ', ')) +
      paint('yellow', close)
    );
  }

  /** The lines that name a person. `title` is `Author`, `Commit` or `Tagger`. */
  personLines(title: string, recorded: Person): string {
    const person = this.#args.flag('mailmap') === false ? recorded : this.mailmap(recorded);
    const date = (): string => formatMoment(this.repo.git, person, this.dateStyle);
    if (this.style === 'fuller') return `${title}:     ${nameAndEmail(person)}\n${title}Date: ${date()}\n`;
    return `${title}: ${nameAndEmail(person)}\n${this.style === 'medium' ? `Date:   ${date()}\n` : ''}`;
  }

  async #headers({ commit, parents }: Entry): Promise<string> {
    const { style } = this;
    const { tree, author, committer } = commit;
    if (style === 'raw')
      return `tree ${tree}\n${parents.map((oid) => `parent ${oid}\n`).join('')}author ${formatPerson(author)}\ncommitter ${formatPerson(committer)}\n`;
    const merge =
      parents.length > 1 ? `Merge: ${(await Promise.all(parents.map((oid) => this.short(oid)))).join(' ')}\n` : '';
    return (
      merge +
      this.personLines('Author', author) +
      (style.startsWith('full') ? this.personLines('Commit', committer) : '')
    );
  }

  #message({ message }: Commit): string {
    let text = message.replace(/^\s*\n/, '').trimEnd();
    if (this.style === 'short') [text] = text.split(/\n\s*\n/);
    const expands = this.style !== 'short' && this.style !== 'raw';
    return (
      text &&
      `\n${text
        .split('\n')
        .map((line) => `    ${expands ? expandTabs(line.trimEnd()) : line.trimEnd()}\n`)
        .join('')}`
    );
  }

  async text(entry: Entry): Promise<string> {
    const { style, paint } = this;
    const { commit, parents, reflog, mark, from } = entry;
    if (style === 'user') return expandFormat(this, entry, this.format);
    const ids = await Promise.all(
      [commit.oid, ...(this.#args.has('parents') ? parents : [])].map((oid) => this.id(oid)),
    );
    const lead = (style === 'oneline' ? '' : 'commit ') + (mark && !this.#args.has('graph') ? `${mark} ` : '');
    const title =
      paint('yellow', lead + ids.join(' ') + (from ? ` (from ${await this.id(from)})` : '')) +
      (this.#decorates && (await this.decoration(commit.oid, paint, ' (', ')')));
    if (style === 'oneline') return `${title} ${reflog ? `${reflog.selector}: ${reflog.message}` : subjectOf(commit)}`;
    const logLines = reflog
      ? `Reflog: ${reflog.selector} (${nameAndEmail(reflog.who)})\nReflog message: ${reflog.message}\n`
      : '';
    return `${title}\n${logLines}${await this.#headers(entry)}${this.#message(commit)}`;
  }
}
