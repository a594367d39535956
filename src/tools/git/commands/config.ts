// git config
import { compileRegex } from '../../../text/regex/index.js';
import type { Arguments } from '../arguments.js';
import { fatal, GitError, unsupported } from '../errors.js';
import { runEditor } from '../message.js';
import type { Session } from '../session.js';
import { canonicalKey, checkKey, Config, parseBoolean, type Setting, userConfigFiles } from '../store/config.js';
import { locate } from '../store/discover.js';
import type { Subcommand } from '../subcommand.js';

const ACTIONS = [
  'get',
  'get-all',
  'get-regexp',
  'list',
  'add',
  'replace-all',
  'unset',
  'unset-all',
  'remove-section',
  'rename-section',
  'edit',
];

function chosenFile(git: Session, args: Arguments): string | undefined {
  const scope = args.which('global', 'system', 'local', 'file');
  if (scope === 'local' && !git.config.file) throw fatal('--local can only be used inside a git repository');
  if (scope === 'global')
    return userConfigFiles(git).findLast((file) => git.vfs.exists(file)) ?? userConfigFiles(git).at(-1);
  return scope === 'file'
    ? git.absolute(args.value('file') ?? '')
    : scope === 'system'
      ? git.config.systemFile
      : scope && git.config.file;
}

function typed(git: Session, args: Arguments, { key, value }: Setting): string | undefined {
  const type = args.value('type') ?? args.which('bool', 'int', 'path');
  if (type === undefined) return value;
  if (type === 'path') return value?.replace(/^~(?=\/)/, git.env.HOME ?? '~');
  if (type === 'bool' && parseBoolean(value) === undefined)
    throw fatal(`bad boolean config value '${value}' for '${key}'`);
  if (type === 'bool') return String(parseBoolean(value));
  if (type !== 'int') throw unsupported(`--type=${type}`);
  const [, digits, unit] = /^(-?\d+)([kmg]?)$/i.exec(value ?? '') ?? [];
  if (!digits) throw fatal(`bad numeric config value '${value}' for '${key}': invalid unit`);
  return String(Number(digits) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase()));
}

function valueMatcher(args: Arguments, pattern: string | undefined): (value: string) => boolean {
  if (pattern === undefined || args.has('fixed-value')) return (value) => value === (pattern ?? value);
  const regex = compileRegex(pattern.replace(/^!/, ''), { syntax: 'extended' });
  return (value) => regex.test(value) !== pattern.startsWith('!');
}

function query(git: Session, args: Arguments, action: string, settings: Setting[]): number {
  const [name, pattern] = action === 'list' ? args.expect(0) : args.expect(1, 2);
  const hasNames = action === 'list' || action === 'get-regexp';
  if (!hasNames) checkKey(name, 1);
  const regex = action === 'get-regexp' ? compileRegex(canonicalKey(name), { syntax: 'extended' }) : undefined;
  const fits = valueMatcher(args, pattern);
  let found = settings.filter(
    ({ key, value }) => (action === 'list' || (regex?.test(key) ?? key === canonicalKey(name))) && fits(value ?? ''),
  );
  if (action === 'get')
    found = found.length === 0 && args.has('default') ? [{ key: name, value: args.value('default') }] : found.slice(-1);
  for (const setting of found) {
    const { key, scope, file } = setting;
    const value = args.has('name-only') ? undefined : action === 'list' ? setting.value : typed(git, args, setting);
    const origin = file ? `file:${file.replace(`${git.cwd}/.git/`, '.git/')}` : 'command line:';
    const lead = [args.has('show-scope') && scope, args.has('show-origin') && origin]
      .filter(Boolean)
      .map((field) => field + (args.has('null') ? '\0' : '\t'));
    const text = !hasNames
      ? (value ?? '')
      : value === undefined
        ? key
        : key + (args.has('null') ? '\n' : action === 'list' ? '=' : ' ') + value;
    git.write(lead.join('') + text + (args.has('null') ? '\0' : '\n'));
  }
  return Number(found.length === 0 && action !== 'list');
}

function change(git: Session, args: Arguments, action: string, file: string): number {
  const { config } = git;
  if (action.endsWith('-section')) {
    const [section, to] = args.expect(action === 'remove-section' ? 1 : 2);
    if (to !== undefined) checkKey(`${to}.key`);
    if (!config.renameSection(section, to, file)) throw fatal(`no such section: ${section}`);
    return 0;
  }
  const removes = action.startsWith('unset');
  const [key, ...rest] = removes ? args.expect(1, 2) : args.expect(2, action === 'add' ? 2 : 3);
  checkKey(key);
  const value = removes ? undefined : typed(git, args, { key, value: rest.shift() });
  const fits = action === 'add' ? (): boolean => false : valueMatcher(args, rest[0]);
  const count = config
    .read(file, '', 0)
    .filter((setting) => setting.key === canonicalKey(key) && fits(setting.value ?? '')).length;
  if (count > 1 && !action.endsWith('-all')) {
    const advice = `\nerror: cannot overwrite multiple values with a single value\n       Use a regexp, --add or --replace-all to change ${key}.`;
    throw new GitError(`warning: ${canonicalKey(key)} has multiple values${removes ? '' : advice}`, 5);
  }
  config.set(key, value, file, fits);
  return removes && count === 0 ? 5 : 0;
}

export const config: Subcommand = {
  usage: 'git config [--global | --local | --file <file>] (<name> [<value>] | --get <name> | --unset <name> | --list)',
  options: `global system local f|file= get get-all get-regexp l|list add replace-all unset unset-all remove-section rename-section e|edit
    t|type= bool int path default= fixed-value z|null name-only show-origin show-scope`,
  stopsAtOperand: true,
  async start(git, args) {
    git.config = new Config(git, (await locate(git))?.commonDir);
    const action = args.which(...ACTIONS) ?? (args.expect(1, 3).length === 1 ? 'get' : 'set');
    const chosen = chosenFile(git, args);
    if (chosen) await git.vfs.whenLoaded(chosen);
    if (action === 'list' && chosen && !git.vfs.exists(chosen))
      throw fatal(`unable to read config file '${chosen}': No such file or directory`);
    if (/^(get|list)/.test(action))
      return query(
        git,
        args,
        action,
        chosen ? git.config.read(chosen, args.which('global', 'system', 'local') ?? 'command', 0) : git.config.settings,
      );
    const file = chosen ?? git.config.file;
    if (!file) throw fatal('not in a git directory');
    return action === 'edit' ? runEditor(git, file) : change(git, args, action, file);
  },
};
