// Settings: git's configuration files, read in order of priority and edited without disturbing the rest of the file.
import { dirname } from '../../../text/path.js';
import { failure, fatal } from '../errors.js';
import type { Session } from '../session.js';
import { compileWildcard } from '../worktree/wildcard.js';

export interface Setting {
  key: string;
  /** Nothing for a name that stands alone, which means true. */
  value: string | undefined;
  file?: string;
  scope?: string;
}

/** A setting, or with no `name` a section's header, and where it is in the text. */
interface Item {
  section: string;
  name?: string;
  value?: string;
  start: number;
  end: number;
}

const MOST_INCLUDES = 10;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', b: '\b', '"': '"', '\\': '\\', '\n': '', '\r\n': '' };
const ITEM =
  /\s+|[#;].*|\[([\w.-]+)(?:[ \t]+"((?:[^"\\\n]|\\.)*)")?\]|([a-z][a-z\d-]*)[ \t]*(?:=((?:[^"\\\n#;]|\\\r\n|\\[^]|"(?:[^"\\\n]|\\\r\n|\\[^])*")*))?(?:[#;][^\n]*)?\r?(?:\n|$)/iy;

function parseValue(raw: string): string | undefined {
  let [value, spaces, isQuoted] = ['', '', false];
  for (const [piece] of raw.matchAll(/\\\r\n|\\[^]|[^]/g)) {
    if (!isQuoted && /^[ \t\r]$/.test(piece)) {
      if (value) spaces += ' ';
      continue;
    }
    if (piece === '"') isQuoted = !isQuoted;
    const text = piece === '"' ? '' : piece[0] === '\\' ? ESCAPES[piece.slice(1)] : piece;
    if (text === undefined) return undefined;
    value += spaces + text;
    spaces = '';
  }
  return value;
}

function parseItems(text: string, file: string): Item[] {
  const items: Item[] = [];
  let section = '';
  for (let start = 0; start < text.length; start = ITEM.lastIndex) {
    ITEM.lastIndex = start;
    const match = ITEM.exec(text);
    const value = match?.[4] === undefined ? undefined : parseValue(match[4]);
    if (!match || (match[4] !== undefined && value === undefined)) {
      throw fatal(`bad config line ${text.slice(0, start).split('\n').length} in file ${file}`);
    }
    if (match[1])
      section = match[1].toLowerCase() + (match[2] === undefined ? '' : `.${match[2].replace(/\\(.)/g, '$1')}`);
    if (match[1] || match[3]) items.push({ section, name: match[3]?.toLowerCase(), value, start, end: ITEM.lastIndex });
  }
  return items;
}

/** A key with its first and last parts in lower case, as keys are compared. */
export function canonicalKey(key: string): string {
  return key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase());
}

export function checkKey(key: string, statusIfIncomplete = 2): void {
  if (key.indexOf('.') < 1) throw failure(`key does not contain a section: ${key}`, statusIfIncomplete);
  if (key.endsWith('.')) throw failure(`key does not contain variable name: ${key}`, statusIfIncomplete);
  if (!/^[a-z\d-]+\.(.*\.)?[a-z][a-z\d-]*$/i.test(key)) throw failure(`invalid key: ${key}`);
}

export function parseBoolean(value: string | undefined): boolean | undefined {
  if (value === undefined || /^(true|yes|on|-?0*[1-9]\d*)$/i.test(value)) return true;
  return /^(false|no|off|0+|)$/i.test(value) ? false : undefined;
}

function header(section: string): string {
  const [name, subsection] = section.split(/\.(.*)/s) as [string, string?];
  return subsection === undefined ? `[${name}]` : `[${name} "${subsection.replace(/["\\]/g, '\\$&')}"]`;
}

function formatValue(value: string): string {
  const escaped = value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\t', '\\t');
  return /^ | $|[#;\r]/.test(value) ? `"${escaped}"` : escaped;
}

/** `-c` reaches hooks and aliases in the variables that git documents for it. */
export function addOverride(env: Session['env'], key: string, value: string): void {
  const count = Number(env.GIT_CONFIG_COUNT ?? 0);
  Object.assign(env, {
    GIT_CONFIG_COUNT: String(count + 1),
    [`GIT_CONFIG_KEY_${count}`]: key,
    [`GIT_CONFIG_VALUE_${count}`]: value,
  });
}

export function userDirectory({ env }: Session): string {
  return `${env.XDG_CONFIG_HOME || `${env.HOME}/.config`}/git`;
}

export function userConfigFiles(git: Session): string[] {
  const { GIT_CONFIG_GLOBAL, HOME } = git.env;
  return GIT_CONFIG_GLOBAL === undefined
    ? [`${userDirectory(git)}/config`, `${HOME}/.gitconfig`]
    : [git.absolute(GIT_CONFIG_GLOBAL)];
}

export class Config {
  /** The repository's own file. */
  readonly file: string | undefined;
  readonly #git: Session;
  #settings: Setting[] | undefined;

  constructor(git: Session, commonDir?: string) {
    this.#git = git;
    this.file = commonDir && `${commonDir}/config`;
  }

  get systemFile(): string {
    return this.#git.env.GIT_CONFIG_SYSTEM ?? '/etc/gitconfig';
  }

  /** Lowest priority first. */
  get settings(): Setting[] {
    if (this.#settings) return this.#settings;
    const { env } = this.#git;
    const overrides = Array.from({ length: Number(env.GIT_CONFIG_COUNT ?? 0) }, (_, at) => ({
      key: canonicalKey(env[`GIT_CONFIG_KEY_${at}`] ?? ''),
      value: env[`GIT_CONFIG_VALUE_${at}`],
      scope: 'command',
    }));
    return (this.#settings = [
      ...(env.GIT_CONFIG_NOSYSTEM ? [] : this.read(this.systemFile, 'system')),
      ...userConfigFiles(this.#git).flatMap((file) => this.read(file, 'global')),
      ...(this.file ? this.read(this.file, 'local') : []),
      ...overrides,
    ]);
  }

  read(file: string, scope: string, includesLeft = MOST_INCLUDES): Setting[] {
    if (this.#git.vfs.tryStat(file)?.special) return [];
    return parseItems(this.#git.readOptional(file) ?? '', file).flatMap(({ section, name, value }) => {
      if (!name) return [];
      const setting = { key: `${section}.${name}`, value, file, scope };
      if (name !== 'path' || !value || includesLeft === 0 || !this.#includes(section, file)) return [setting];
      return [setting, ...this.read(this.#git.expand(value, dirname(file)), scope, includesLeft - 1)];
    });
  }

  #includes(section: string, file: string): boolean {
    const [, kind, pattern] = /^includeif\.(gitdir|gitdir\/i|onbranch):(.*)/.exec(section) ?? [];
    if (!kind || !this.file) return section === 'include';
    const tail = pattern.endsWith('/') ? '**' : '';
    const gitDir = dirname(this.file);
    if (kind === 'onbranch') {
      const branch = /^ref: refs\/heads\/(.*)/.exec(this.#git.readOptional(`${gitDir}/HEAD`) ?? '');
      return branch !== null && compileWildcard(pattern + tail, true)(branch[1]);
    }
    const whole = /^[~.]?\//.test(pattern) ? this.#git.expand(pattern + tail, dirname(file)) : `**/${pattern}${tail}`;
    return compileWildcard(whole, true, kind !== 'gitdir')(gitDir);
  }

  #find(key: string): Setting[] {
    const wanted = canonicalKey(key);
    return this.settings.filter((setting) => setting.key === wanted);
  }

  all(key: string): string[] {
    return this.#find(key).map(({ value }) => value ?? 'true');
  }

  get(key: string): string | undefined {
    return this.all(key).at(-1);
  }

  boolean(key: string): boolean | undefined {
    const value = this.get(key);
    if (value === undefined) return undefined;
    const truth = parseBoolean(value);
    if (truth === undefined) throw fatal(`bad boolean config value '${value}' for '${key.toLowerCase()}'`);
    return truth;
  }

  /** The middle parts of keys such as `remote.NAME.url`. */
  subsections(section: string): string[] {
    const keys = this.settings.map(({ key }) => key).filter((key) => key.startsWith(`${section}.`));
    return [...new Set(keys.map((key) => key.slice(section.length + 1, key.lastIndexOf('.'))).filter(Boolean))];
  }

  #save(file: string, text: string): void {
    const { vfs, journal } = this.#git;
    // A user's file is often a link into a folder of dotfiles, and may be private.
    journal.replace(vfs.exists(file) ? vfs.realpath(file) : file, text, vfs.tryStat(file)?.mode);
    this.#settings = undefined;
  }

  /** Puts `value` in place of the values that `replaces` picks, or without one removes them. */
  set(
    key: string,
    value: string | undefined,
    file = this.file as string,
    replaces: (old: string) => boolean = () => true,
  ): void {
    let text = this.#git.readOptional(file) ?? '';
    const dot = key.lastIndexOf('.');
    const wanted = canonicalKey(key);
    const section = wanted.slice(0, dot);
    const inSection = parseItems(text, file).filter((item) => item.section === section);
    const old = inSection.filter((item) => `${section}.${item.name}` === wanted && replaces(item.value ?? ''));
    let line = value === undefined ? '' : `\t${key.slice(dot + 1)} = ${formatValue(value)}\n`;
    for (const { start, end } of old.toReversed()) {
      text =
        text
          .slice(0, start)
          .replace(/[ \t]*$/, '')
          .replace(/\]$/, ']\n') +
        line +
        text.slice(end);
      line = '';
    }
    if (line) {
      const last = inSection.at(-1);
      const at = !last ? text.length : last.name ? last.end : text.indexOf('\n', last.end) + 1 || text.length;
      const before = text.slice(0, at).replace(/[^\n]$/, '$&\n');
      text = `${before}${last ? '' : `${header(key.slice(0, dot))}\n`}${line}${text.slice(at)}`;
    } else if (old.length === 0) return;
    else if (value === undefined && inSection.length === old.length + 1) {
      const { start, end } = inSection[0];
      if (/^\s*(\[|$)/.test(text.slice(end))) text = text.slice(0, start) + text.slice(end).trimStart();
    }
    this.#save(file, text);
  }

  add(key: string, value: string, file?: string): void {
    this.set(key, value, file, () => false);
  }

  /** Renames a section, or without a new name removes it. It says whether there was one. */
  renameSection(section: string, to: string | undefined, file = this.file as string): boolean {
    let text = this.#git.readOptional(file) ?? '';
    const headers = parseItems(text, file).filter(({ name }) => !name);
    const wanted = section.replace(/^[^.]*/, (name) => name.toLowerCase());
    let isFound = false;
    for (const [at, { start, end, section: name }] of [...headers.entries()].reverse()) {
      if (name !== wanted) continue;
      isFound = true;
      text =
        text.slice(0, start) + (to ? header(to) + text.slice(end) : text.slice(headers[at + 1]?.start ?? text.length));
    }
    if (isFound) this.#save(file, text);
    return isFound;
  }
}
