// Branches, tags and HEAD: loose and packed refs, and the log of what each has been.
import { compareBytewise } from '../../../text/bytes.js';
import { fatal } from '../errors.js';
import { identity } from '../history/identity.js';
import { lockIsHeld } from '../journal.js';
import { formatPerson, NO_OBJECT, parentsOf, parsePerson, type Person } from './formats.js';
import type { Repository } from './repository.js';

export interface LogEntry {
  old: string;
  oid: string;
  who: Person;
  message: string;
}

export const HEADS = 'refs/heads/';
export const TAGS = 'refs/tags/';
export const REMOTES = 'refs/remotes/';

const MOST_LINKS = 5;

export function isValidRefName(name: string): boolean {
  return name !== '@' && !/^$|[\0- \x7f~^:?*[\\]|\.\.|@\{|(^|\/)[./]|\.lock(\/|$)|[./]$/.test(name);
}

/** The full names that a short one may stand for, in order of preference. */
export function spellingsOf(name: string): string[] {
  return [name, `refs/${name}`, TAGS + name, HEADS + name, REMOTES + name, `${REMOTES}${name}/HEAD`];
}

/** Without `refs/heads/` and the like, even if that is ambiguous. */
export function plainName(name: string): string {
  return name.replace(/^refs\/(heads|tags|remotes)\//, '');
}

const formatEntry = ({ old, oid, who, message }: LogEntry): string =>
  `${old} ${oid} ${formatPerson(who)}${message && `\t${message}`}\n`;

export class Refs {
  readonly #repo: Repository;
  #packed: Map<string, string> | undefined;

  constructor(repo: Repository) {
    this.#repo = repo;
  }

  /** Another program may have changed them. */
  forget(): void {
    this.#packed = undefined;
  }

  #path(name: string, folder = ''): string {
    return `${name.startsWith('refs/') ? this.#repo.commonDir : this.#repo.gitDir}/${folder}${name}`;
  }

  #packedRefs(): Map<string, string> {
    const text = this.#packed ? '' : (this.#repo.git.readOptional(`${this.#repo.commonDir}/packed-refs`) ?? '');
    return (this.#packed ??= new Map(
      Array.from(text.matchAll(/^([\da-f]{40}) (.*)/gm), ([, oid, name]) => [name, oid]),
    ));
  }

  #raw(name: string): string | undefined {
    if (!isValidRefName(name) || !/^(refs\/|[A-Z_]+$)/.test(name)) return undefined;
    return this.#repo.git.readOptional(this.#path(name)) ?? this.#packedRefs().get(name);
  }

  /** What a symbolic ref names. */
  target(name: string): string | undefined {
    return /^ref: *(\S+)/.exec(this.#raw(name) ?? '')?.[1];
  }

  /** The end of a chain of symbolic refs, which need not exist. */
  follow(start: string): string {
    let name = start;
    for (let links = 0, next; links < MOST_LINKS && (next = this.target(name)); links++) name = next;
    return name;
  }

  read(name: string, linksLeft = MOST_LINKS): string | undefined {
    const [, oid, target] = /^([\da-f]{40})|^ref: *(\S+)/.exec(this.#raw(name) ?? '') ?? [];
    return target && linksLeft > 0 ? this.read(target, linksLeft - 1) : oid;
  }

  /** The commit that is checked out. There is none before the first. */
  get head(): string | undefined {
    const oid = this.read('HEAD');
    if (!oid && this.#raw(this.follow('HEAD')) !== undefined) throw fatal('your current branch appears to be broken');
    return oid;
  }

  /** The short name of the current branch. There is none when HEAD is detached. */
  get branch(): string | undefined {
    return this.target('HEAD')?.replace(HEADS, '');
  }

  expand(name: string): string | undefined {
    return spellingsOf(name).find((full) => this.read(full));
  }

  /** The shortest name that is not ambiguous. */
  shorten(full: string): string {
    const names = [plainName(full), full].map((name) => name.replace(/^refs\//, ''));
    return names.find((name) => spellingsOf(name).every((other) => other === full || !this.read(other))) ?? full;
  }

  /** Ids by full name, in order. `prefix` ends with a slash. */
  list(prefix = 'refs/'): Map<string, string> {
    const { vfs } = this.#repo.git;
    const names = new Set([...this.#packedRefs().keys()].filter((name) => name.startsWith(prefix)));
    const visit = (folder: string): void => {
      for (const { name, type } of vfs.readdir(this.#path(folder))) {
        if (type === 'directory') visit(`${folder}${name}/`);
        else names.add(folder + name);
      }
    };
    if (vfs.tryStat(this.#path(prefix))?.type === 'directory') visit(prefix);
    const found = [...names].sort(compareBytewise).map((name) => [name, this.read(name)]);
    return new Map(found.filter(([, oid]) => oid) as [string, string][]);
  }

  /** An existing ref that is a file where `name` needs a directory, or the reverse. */
  obstacleTo(name: string): string | undefined {
    return parentsOf(name).find((parent) => this.#raw(parent)) ?? [...this.list(`${name}/`).keys()][0];
  }

  /** Moves a ref, or with `detach` replaces a symbolic one rather than follow it. */
  update(name: string, oid: string, reason: string, detach = false): void {
    const { journal } = this.#repo.git;
    const real = detach ? name : this.follow(name);
    const old = this.read(real);
    if (!isValidRefName(real) || !/^(refs\/|[A-Z_]+$)/.test(real))
      throw fatal(`refusing to update ref with bad name '${real}'`);
    if (!old && real.startsWith('refs/')) {
      const obstacle = this.obstacleTo(real);
      if (obstacle) throw fatal(`cannot lock ref '${name}': '${obstacle}' exists; cannot create '${real}'`);
      for (const folder of ['', 'logs/']) {
        if (this.#repo.git.vfs.tryStat(this.#path(real, folder))?.type === 'directory')
          journal.remove(this.#path(real, folder));
      }
    }
    if (old !== oid || this.target(real)) {
      journal.replace(this.#path(real), `${oid}\n`);
      this.#record(real, old, oid, reason);
    }
    if (real !== 'HEAD' && this.target('HEAD') === real) this.#record('HEAD', old, oid, reason);
  }

  /** Makes `name` a symbolic ref. */
  link(name: string, target: string, reason?: string): void {
    const [old, oid] = [this.read(name), this.read(target)];
    this.#repo.git.journal.replace(this.#path(name), `ref: ${target}\n`);
    if (reason !== undefined && oid) this.#record(name, old, oid, reason);
  }

  delete(name: string): void {
    const { git, commonDir } = this.#repo;
    if (git.vfs.exists(`${this.#path(name)}.lock`)) throw lockIsHeld(this.#path(name));
    if (this.#packedRefs().delete(name)) {
      const records = git.vfs.readFileString(`${commonDir}/packed-refs`).split(/^(?!\^)/m);
      git.journal.replace(
        `${commonDir}/packed-refs`,
        records.filter((record) => !record.startsWith(` ${name}\n`, 40)).join(''),
      );
    }
    for (const folder of ['', 'logs/']) {
      if (git.vfs.tryLstat(this.#path(name, folder))?.type !== 'directory')
        git.journal.remove(this.#path(name, folder));
      for (const parent of parentsOf(name).slice(2).reverse()) git.journal.removeIfEmpty(this.#path(parent, folder));
    }
  }

  #record(name: string, old: string | undefined, oid: string, reason: string): void {
    const { git, config, root } = this.#repo;
    const setting = config.get('core.logAllRefUpdates');
    const isLogged =
      setting === 'always' ||
      ((config.boolean('core.logAllRefUpdates') ?? root !== undefined) &&
        /^(HEAD$|refs\/(heads|remotes|notes)\/)/.test(name));
    const path = this.#path(name, 'logs/');
    if (!isLogged && name !== 'refs/stash' && !git.vfs.exists(path)) return;
    const who = identity(this.#repo, 'committer', false);
    git.journal.append(
      path,
      formatEntry({ old: old ?? NO_OBJECT, oid, who, message: reason.trim().replace(/[ \t\r\n]+/g, ' ') }),
    );
  }

  /** Newest first. */
  log(name: string): LogEntry[] {
    const text = this.#repo.git.readOptional(this.#path(name, 'logs/')) ?? '';
    const lines = text.matchAll(/^(\w{40}) (\w{40}) ([^\t\n]*)\t?([^\n]*)/gm);
    return Array.from(lines, ([, old, oid, who, message]) => ({ old, oid, who: parsePerson(who), message })).reverse();
  }

  writeLog(name: string, entries: LogEntry[]): void {
    if (entries.length > 0)
      this.#repo.git.journal.replace(this.#path(name, 'logs/'), entries.toReversed().map(formatEntry).join(''));
  }
}
