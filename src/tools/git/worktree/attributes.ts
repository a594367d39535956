// What `.gitattributes` says of a path, and the conversion of line endings that follows from it and `core.autocrlf`.
import { decode } from '../../../text/bytes.js';
import { unquotePath } from '../quoting.js';
import { parseBoolean, userDirectory } from '../store/config.js';
import type { Snapshot } from '../store/formats.js';
import type { Repository } from '../store/repository.js';
import { compileRule, type Matcher } from './wildcard.js';

/** True for `name`, false for `-name`, and text for `name=text`. */
export type AttributeSet = Record<string, string | boolean | undefined>;

interface Rule {
  matches: Matcher;
  attributes: AttributeSet;
}

const [LF, CR] = [10, 13];
const FILE_NAME = '.gitattributes';

/** What decides whether `text=auto` converts a file. */
function survey(bytes: Uint8Array): { crlf: number; loneLf: number; isBinary: boolean } {
  let [crlf, loneLf, unprintable, isBinary] = [0, 0, 0, false];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === CR && bytes[at + 1] === LF) [crlf, at] = [crlf + 1, at + 1];
    else if (byte === LF) loneLf++;
    else if (byte === CR || byte === 0) isBinary = true;
    else if (byte === 127 || (byte < 32 && byte !== 8 && byte !== 9 && byte !== 12 && byte !== 27)) unprintable++;
  }
  return { crlf, loneLf, isBinary: isBinary || (bytes.length - 2 * crlf - loneLf - unprintable) >> 7 < unprintable };
}

export class Attributes {
  readonly #repo: Repository;
  readonly #macros = new Map<string, AttributeSet>([['binary', { diff: false, merge: false, text: false }]]);
  readonly #byDirectory = new Map<string, Rule[]>();
  /** The texts of attribute files that are about to be checked out, which outrank those that are there now. */
  readonly #incoming = new Map<string, string>();
  readonly #strongest: Rule[];
  readonly #autocrlf: boolean | 'input' | undefined;

  constructor(repo: Repository) {
    this.#repo = repo;
    this.#strongest = this.#parse(repo.git.readOptional(`${repo.commonDir}/info/attributes`), '');
    const autocrlf = repo.config.get('core.autocrlf') ?? 'false';
    this.#autocrlf = autocrlf === 'input' ? autocrlf : parseBoolean(autocrlf);
  }

  async expect(files: Snapshot, removed: Iterable<string> = []): Promise<void> {
    const isRules = (path: string): boolean => `/${path}`.endsWith(`/${FILE_NAME}`);
    for (const path of removed) if (isRules(path)) this.#incoming.set(path, '');
    for (const [path, { oid }] of files)
      if (isRules(path)) this.#incoming.set(path, decode(await this.#repo.objects.blob(oid)));
    this.#byDirectory.clear();
  }

  #parse(content: string | undefined, base: string): Rule[] {
    const lines = (content ?? '').replace(/^\ufeff/, '').matchAll(/^[ \t]*("(?:[^"\\]|\\.)*"|[^#\s]\S*)(.*)/gm);
    return [...lines].flatMap(([, pattern, words]) => {
      const attributes: AttributeSet = {};
      for (const [, sign, name, value] of words.matchAll(/([-!]?)([^\s=]+)(?:=(\S*))?/g)) {
        if (!sign) Object.assign(attributes, this.#macros.get(name));
        attributes[name] = sign === '!' ? undefined : sign === '-' ? false : (value ?? true);
      }
      if (!pattern.startsWith('[attr]'))
        return [{ matches: compileRule(unquotePath(pattern), base, false), attributes }];
      this.#macros.set(pattern.slice('[attr]'.length), attributes);
      return [];
    });
  }

  #rulesIn(base: string): Rule[] {
    let rules = this.#byDirectory.get(base);
    if (rules) return rules;
    const { git, root, config } = this.#repo;
    const own = (): string =>
      git.expand(config.get('core.attributesFile') ?? `${userDirectory(git)}/attributes`, git.cwd);
    const outer = base ? this.#rulesIn(base.replace(/[^/]*\/$/, '')) : this.#parse(git.readOptional(own()), '');
    rules = [
      ...outer,
      ...this.#parse(
        this.#incoming.get(base + FILE_NAME) ?? (root && git.readOptional(`${root}/${base}${FILE_NAME}`)),
        base,
      ),
    ];
    this.#byDirectory.set(base, rules);
    return rules;
  }

  of(path: string): AttributeSet {
    const rules = [...this.#rulesIn(path.slice(0, path.lastIndexOf('/') + 1)), ...this.#strongest];
    return Object.assign(
      {},
      ...rules.filter((rule) => rule.matches(path)).map((rule) => rule.attributes),
    ) as AttributeSet;
  }

  /** Nothing if the file's bytes are stored as they are. It throws for a conversion that this git cannot make. */
  #endings(path: string): { isAuto: boolean; wantsCrlf: boolean } | undefined {
    const { config } = this.#repo;
    const { crlf, text = crlf, eol, filter, ident, 'working-tree-encoding': encoding } = this.of(path);
    // The settings of Git LFS are mostly in the user's file on the host, out of sight.
    const usesLfs = (): boolean => filter === 'lfs' && this.#repo.git.vfs.exists(`${this.#repo.commonDir}/lfs`);
    const hasFilter = typeof filter === 'string' && (usesLfs() || config.subsections('filter').includes(filter));
    const refused = hasFilter
      ? `filter=${filter}`
      : ident
        ? 'ident'
        : encoding && !/^utf-?8$/i.test(String(encoding))
          ? `working-tree-encoding=${encoding}`
          : undefined;
    if (refused) throw new Error(`'${path}' has the attribute ${refused}, which is not supported by this git`);
    if (text === false || (text === undefined && !eol && !this.#autocrlf)) return undefined;
    const byDefault = this.#autocrlf ? this.#autocrlf === true : config.get('core.eol') === 'crlf';
    return {
      isAuto: text === 'auto' || (text === undefined && !eol),
      wantsCrlf: eol ? eol === 'crlf' : text !== 'input' && byDefault,
    };
  }

  /** A file's bytes as they are stored. `staged` is the id of its present version, and `warns` is for when it is kept. */
  async toStored(path: string, bytes: Uint8Array, staged: string | undefined, warns: boolean): Promise<Uint8Array> {
    const endings = this.#endings(path);
    if (!endings) return bytes;
    const { git, config, objects } = this.#repo;
    const { crlf, loneLf, isBinary } = survey(bytes);
    if (endings.isAuto && isBinary) return bytes;
    // A file that was committed with CRLF stays so, or it would look changed on every line.
    if (endings.isAuto && crlf > 0 && staged && survey(await objects.blob(staged)).crlf > 0) return bytes;
    const safety = config.get('core.safecrlf') ?? 'warn';
    if (warns && (endings.wantsCrlf ? loneLf : crlf) > 0 && parseBoolean(safety) !== false) {
      const [from, to] = endings.wantsCrlf ? ['LF', 'CRLF'] : ['CRLF', 'LF'];
      if (safety !== 'warn') throw new Error(`${from} would be replaced by ${to} in ${path}`);
      git.tell(
        `warning: in the working copy of '${path}', ${from} will be replaced by ${to} the next time Git touches it`,
      );
    }
    return crlf === 0 ? bytes : bytes.filter((byte, at) => byte !== CR || bytes[at + 1] !== LF);
  }

  toWorking(path: string, bytes: Uint8Array): Uint8Array {
    const endings = this.#endings(path);
    if (!endings?.wantsCrlf) return bytes;
    const { crlf, loneLf, isBinary } = survey(bytes);
    if (endings.isAuto && (isBinary || crlf > 0)) return bytes;
    const converted = new Uint8Array(bytes.length + loneLf);
    for (let at = 0, size = 0; at < bytes.length; at++) {
      if (bytes[at] === LF && bytes[at - 1] !== CR) converted[size++] = CR;
      converted[size++] = bytes[at];
    }
    return converted;
  }
}
