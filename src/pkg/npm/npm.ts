// The `npm` command: its options, and which subcommand takes which.
import { defineCommand } from '../../commands/define.js';
import { UsageError } from '../../commands/failure.js';
import { lastGiven, longNames, type OptionSpecs, type ParsedArguments } from '../../commands/options.js';
import type { ToolContext } from '../../commands/tool-context.js';
import { PACKAGES_DIRECTORY } from '../../node/package-files.js';
import { childPath, resolve } from '../../text/path.js';
import { reportFailure } from '../command/changes.js';
import { type DependencyField, projectDirectory } from './project.js';
import { init, run } from './scripts.js';

/** What the options come to. */
export interface Settings {
  /** The project's. */
  directory: string;
  isGlobal: boolean;
  saves: boolean;
  /** Where in package.json to save. */
  field: DependencyField | undefined;
  isExact: boolean;
  usesLock: boolean;
  /** The kinds of dependency that are left out. */
  omitted: string[];
  peers: 'strict' | 'ignored';
  depth: number;
  isJson: boolean;
  ifPresent: boolean;
  ignoresScripts: boolean;
  silent: boolean;
  packages: string[];
  call: string | undefined;
  mayInstall: boolean;
}

type Subcommand = (ctx: ToolContext, operands: string[], settings: Settings) => Promise<number | void> | void;

interface Action {
  names: string;
  /** Its options, besides the `COMMON` ones. */
  takes: string;
  operands?: [min: number, max: number];
  run: Subcommand;
}

/** The release of npm whose behaviour is followed. */
const NPM_VERSION = '10.8.2';

export const EXEC_OPTIONS = {
  package: { value: 'PACKAGE', multiple: true, help: 'have the commands of PACKAGE on PATH' },
  call: { short: 'c', value: 'SCRIPT', help: 'run SCRIPT in place of a command' },
  no: { long: ['no', 'no-install', 'offline'], help: 'fail rather than install' },
  yes: { short: 'y', help: 'accepted; nothing is ever asked' },
} as const;

const OPTIONS = {
  global: { short: 'g', help: 'act on the packages whose commands are on PATH' },
  prefix: { short: 'C', value: 'DIRECTORY', help: 'the project is DIRECTORY' },
  saveDev: { short: 'D', help: 'save in devDependencies' },
  saveOptional: { short: 'O', help: 'save in optionalDependencies' },
  savePeer: { help: 'save in peerDependencies' },
  saveProd: { short: 'P', help: 'save in dependencies' },
  saveExact: { short: 'E', help: 'save the version, not a range' },
  save: { short: 'S', help: 'save, which is the default' },
  noSave: { help: 'leave package.json and the lock file alone' },
  noPackageLock: { help: 'neither read nor write package-lock.json' },
  omit: {
    value: 'KIND',
    choices: ['dev', 'optional', 'peer'],
    multiple: true,
    help: 'leave out dev, optional or peer dependencies',
  },
  include: { value: 'KIND', choices: ['dev', 'optional', 'peer'], multiple: true, help: 'do not leave them out' },
  production: { help: 'the same as --omit=dev' },
  legacyPeerDeps: { help: 'pass over peer dependencies' },
  all: { short: 'a', help: 'list the whole tree' },
  depth: { value: 'N', help: 'list N levels below the first' },
  json: { help: 'list as JSON' },
  ifPresent: { help: 'a missing script is no error' },
  ignoreScripts: { help: "skip a script's pre and post scripts" },
  ...EXEC_OPTIONS,
  silent: { short: 's', help: "print only errors, and a script's own output" },
  quiet: {
    short: 'q',
    long: ['quiet', 'no-audit', 'no-fund', 'no-progress', 'prefer-offline'],
    help: 'accepted, and ignored',
  },
  version: { short: 'v', help: 'show the version of npm that is followed' },
} as const satisfies OptionSpecs;

const COMMON = 'prefix silent quiet yes ignoreScripts';
const SAVING = 'global save noSave noPackageLock saveDev saveOptional savePeer saveProd';
const RESOLVING = 'omit include production legacyPeerDeps';

const installer =
  (name: 'install' | 'cleanInstall' | 'update' | 'uninstall'): Subcommand =>
  async (...args) =>
    (await import('./install.js'))[name](...args);

const ACTIONS: Action[] = [
  { names: 'install i in add', takes: `${SAVING} ${RESOLVING} saveExact`, run: installer('install') },
  { names: 'ci clean-install', takes: RESOLVING, operands: [0, 0], run: installer('cleanInstall') },
  { names: 'update up upgrade', takes: `${RESOLVING} noSave noPackageLock`, run: installer('update') },
  { names: 'uninstall un remove rm r unlink', takes: SAVING, operands: [1, Infinity], run: installer('uninstall') },
  {
    names: 'ls list',
    takes: 'global all depth json omit include production',
    run: async (...args) => (await import('./list.js')).list(...args),
  },
  { names: 'run run-script', takes: 'ifPresent json', run },
  ...['test t', 'start', 'stop'].map(
    (names): Action => ({
      names,
      takes: 'ifPresent',
      run: (ctx, args, settings) => run(ctx, [names.split(' ')[0], ...args], settings),
    }),
  ),
  { names: 'exec x', takes: 'package call no', run: async (...args) => (await import('./exec.js')).execute(...args) },
  { names: 'init', takes: '', run: init },
  {
    names: 'root',
    takes: 'global',
    operands: [0, 0],
    run: (ctx, _, { isGlobal, directory }) =>
      ctx.stdout.write(`${isGlobal ? PACKAGES_DIRECTORY : childPath(directory, 'node_modules')}\n`),
  },
];

const FIELDS = {
  saveDev: 'devDependencies',
  saveOptional: 'optionalDependencies',
  savePeer: 'peerDependencies',
  saveProd: 'dependencies',
} as const;

function settingsOf(ctx: ToolContext, { options, given, operands }: ParsedArguments<typeof OPTIONS>): Settings {
  const { prefix, depth, global: isGlobal } = options;
  if (isGlobal && prefix !== undefined) throw new UsageError("option '--prefix' is not supported with --global");
  if (depth !== undefined && !/^(\d+|Infinity)$/.test(depth)) throw new UsageError(`invalid depth ‘${depth}’`);
  const saving = lastGiven(given, ...(Object.keys(FIELDS) as (keyof typeof FIELDS)[]));
  const omitsDev = options.production || (ctx.env.NODE_ENV === 'production' && options.omit.length === 0);
  return {
    directory: prefix === undefined ? projectDirectory(ctx.vfs, ctx.cwd) : resolve(ctx.cwd, prefix),
    isGlobal,
    saves: !options.noSave,
    field: saving && FIELDS[saving],
    isExact: options.saveExact,
    usesLock: !options.noPackageLock,
    omitted: [...options.omit, ...(omitsDev ? ['dev'] : [])].filter((kind) => !options.include.includes(kind)),
    peers: options.legacyPeerDeps ? 'ignored' : 'strict',
    depth: Number(depth ?? (options.all || operands.length > 1 ? Infinity : 0)),
    isJson: options.json,
    ifPresent: options.ifPresent,
    ignoresScripts: options.ignoreScripts,
    silent: options.silent,
    packages: options.package,
    call: options.call,
    mayInstall: !options.no,
  };
}

export default defineCommand({
  name: 'npm',
  summary: "install npm's packages, and run a project's scripts",
  usage: [
    'install [-g | -D] [PACKAGE]...',
    'uninstall [-g] NAME...',
    'ci | update [NAME]...',
    'ls [-g] [--all] [NAME]...',
    'run [SCRIPT [-- ARGUMENT...]]',
    'test | start | stop | init | root',
    'exec [--] NAME [ARGUMENT]...',
  ],
  description: `
A PACKAGE is NAME[@RANGE], ALIAS@npm:NAME[@RANGE], a directory, a tarball or
github:USER/REPO[#REF]. The host's packages.allow says which may be installed.
Their commands run in the confined node. An install is all or nothing, and runs
no install scripts. Workspaces are not supported, and .npmrc is not read.`,
  options: OPTIONS,
  refused: `-f --force -w --workspace --workspaces --registry --dry-run --package-lock-only --install-links
    --install-strategy --foreground-scripts --before --tag --os --cpu --loglevel -p --parseable -l --long --link`,
  shortForms: { help: 'h' },
  rewrite: (args) => (args[0] === 'help' ? ['--help'] : args),
  async run(ctx, parsed) {
    const [name, ...operands] = parsed.operands;
    if (parsed.options.version) return ctx.stdout.write(`${NPM_VERSION}\n`);
    const action = ACTIONS.find(({ names }) => names.split(' ').includes(name));
    if (!action)
      throw new UsageError(name === undefined ? 'missing command' : `the command '${name}' is not supported`);
    const unwanted = parsed.given.find((option) => !`${COMMON} ${action.takes}`.split(' ').includes(option.name))?.name;
    if (unwanted)
      throw new UsageError(`option '--${longNames(unwanted, OPTIONS[unwanted])[0]}' is not supported by '${name}'`);
    const [min, max] = action.operands ?? [0, Infinity];
    if (operands.length < min) throw new UsageError(`missing operand after ‘${name}’`);
    if (operands.length > max) throw new UsageError(`extra operand ‘${operands[max]}’`);
    try {
      return await action.run(ctx, operands, settingsOf(ctx, parsed));
    } catch (error) {
      return reportFailure(ctx, error);
    }
  },
});
