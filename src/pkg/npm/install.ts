// `npm install`, `ci`, `update` and `uninstall`, in a project or with -g.
import subset from 'semver/ranges/subset.js';
import valid from 'semver/functions/valid.js';
import type { ToolContext } from '../../commands/tool-context.js';
import type { Kernel } from '../../kernel/kernel.js';
import { ancestors } from '../../node/modules/resolve.js';
import { isTextMap } from '../../node/package-files.js';
import { resolve } from '../../text/path.js';
import { escapeUnprintable } from '../../text/quote.js';
import { beginChange, warnOfCommands } from '../command/changes.js';
import { installGlobally } from '../command/install.js';
import { relativePath } from '../install/bins.js';
import type { Package } from '../install/files.js';
import { linkTo, readInstalled } from '../install/installed.js';
import { withSources } from '../install/progress.js';
import { Resolver } from '../install/resolver.js';
import type { Sources } from '../install/sources.js';
import { parseDependency, parseRequest, type Specifier } from '../install/specifier.js';
import { deactivate, packageDirectory } from '../install/store.js';
import type { Content, Placed } from '../install/tree.js';
import { isRange, LOOSE } from '../install/versions.js';
import { type Dependency, isPackageName, parseFields } from '../package-json.js';
import { packageSettings } from '../settings.js';
import { isAllowed, refusal, requireAnyCode } from '../trust.js';
import { installScripts, Lockfile } from './lockfile.js';
import { applyChanges, type Plan, planChanges } from './node-modules.js';
import type { Settings } from './npm.js';
import { Project } from './project.js';

const MANIFEST = /^(node_modules\/(@[^/]+\/)?[^/]+\/)*package\.json$/;

export function requireAllowed(kernel: Kernel, specifier: Specifier, text: string): void {
  if (specifier.kind !== 'published') requireAnyCode(kernel, `installing from ${text}`);
  else if (!isAllowed(kernel, specifier.name)) throw refusal(specifier.name);
}

async function fetchRequested(
  ctx: ToolContext,
  sources: Sources,
  specifier: Specifier,
  text: string,
): Promise<Package> {
  requireAllowed(ctx.process.kernel, specifier, text);
  if (specifier.kind !== 'published') return sources.fetch(specifier);
  const found = await sources.published(specifier.name, specifier.range);
  if (!found) throw new Error(`no package is named ${specifier.name}`);
  return found;
}

function summarize(ctx: ToolContext, { silent }: Settings, counts: Record<string, number>): void {
  const parts = Object.entries(counts).flatMap(([verb, count]) =>
    count ? `${verb} ${count} package${count > 1 ? 's' : ''}` : [],
  );
  if (!silent) ctx.stdout.write(`\n${parts.join(', ').replace(/, (?!.*, )/, ', and ') || 'up to date'}\n`);
}

function warnOfScripts(ctx: ToolContext, { silent }: Settings, manifests: Record<string, unknown>[]): void {
  const names = manifests.filter((fields) => installScripts(fields).length > 0).map(({ name }) => String(name));
  if (names.length > 0 && !silent)
    ctx.warn(`no install script is run; these have one: ${escapeUnprintable(names.join(', '))}`);
}

/** What a package brought along in its own node_modules has not been checked. */
function fieldsIfAny(bytes: Uint8Array, path: string): Record<string, unknown> {
  try {
    return parseFields(bytes, path);
  } catch {
    return {};
  }
}

async function openProject(ctx: ToolContext, settings: Settings): Promise<{ project: Project; lock?: Lockfile }> {
  const { vfs } = ctx;
  await ctx.lock(`${settings.directory}/.npm.lock`);
  const project = await Project.open(vfs, settings.directory);
  if (project.fields.workspaces) throw new Error('package.json: "workspaces" is not supported');
  return { project, lock: settings.usesLock ? await Lockfile.open(vfs, project) : undefined };
}

function overridesOf(kernel: Kernel, { fields: { overrides = {} } }: Project): Map<string, string> {
  const isPlain =
    isTextMap(overrides) && Object.entries(overrides).every(([name, to]) => isPackageName(name) && to[0] !== '$');
  if (!isPlain) throw new Error('package.json: "overrides" is supported only as a table of names and ranges');
  for (const [name, range] of Object.entries(overrides)) {
    const specifier = parseDependency(name, range);
    if (specifier.kind !== 'published' || specifier.name !== name) requireAllowed(kernel, specifier, range);
  }
  return new Map(Object.entries(overrides));
}

/** Records a request in the project. Gives its name, and the range that holds it to the version just found. */
async function add(
  ctx: ToolContext,
  sources: Sources,
  project: Project,
  text: string,
  settings: Settings,
): Promise<[string, string]> {
  let { alias, specifier } = parseRequest(text);
  const known = specifier.kind === 'published' && project.newTree().json.dependencies.get(text);
  if (known) [alias, specifier] = [text, parseDependency(text, known.range)];
  if (specifier.kind === 'path')
    specifier = { kind: 'path', path: resolve(known ? project.directory : ctx.cwd, specifier.path) };
  const isDirectory = specifier.kind === 'path' && ctx.vfs.tryStat(specifier.path)?.type === 'directory';
  if (isDirectory) requireAllowed(ctx.process.kernel, specifier, text);
  const { json } =
    specifier.kind === 'path' && isDirectory
      ? linkTo(ctx.vfs, specifier.path, project.directory)
      : await fetchRequested(ctx, sources, specifier, text);
  const name = alias ?? json.name;
  if (specifier.kind !== 'published') {
    const given = known ? known.range : text.slice(alias ? alias.length + 1 : 0).replace(/^\w[\w-]*\//, 'github:$&');
    const range = specifier.kind === 'path' ? `file:${relativePath(project.directory, specifier.path)}` : given;
    project.add(name, range, settings.field);
    return [name, range];
  }
  // A range that was typed is kept if a caret would allow more than it does.
  const { range } = specifier;
  const usual = settings.isExact ? json.version : `^${json.version}`;
  const isNarrower = isRange(range) && range !== '*' && !valid(range, LOOSE) && !subset(usual, range, LOOSE);
  const lead = name === json.name ? '' : `npm:${json.name}@`;
  project.add(name, lead + (isNarrower ? range : usual), settings.field);
  return [name, lead + json.version];
}

const versionsOf = (root: Placed): string[] =>
  [...root.all()].filter(({ content }) => !content.fetchedFor).map(({ prefix, json }) => `${prefix}@${json.version}`);

type Mode = 'install' | 'ci' | 'update';

async function change(ctx: ToolContext, words: string[], settings: Settings, mode: Mode): Promise<void> {
  const { process, vfs } = ctx;
  const { kernel } = process;
  const { project, lock } = await openProject(ctx, settings);
  const requests = mode === 'install' ? words : [];
  if (!project.original && requests.length === 0)
    throw new Error(`${project.path('package.json')}: No such file or directory`);
  if (mode === 'ci' && !lock?.exists) throw new Error("'ci' needs a package-lock.json; make one with 'npm install'");
  if (vfs.exists(project.path('.npmrc')) && !settings.silent)
    ctx.warn('.npmrc is not read; the host chooses the registry');
  const overrides = overridesOf(kernel, project);
  const installed = await readInstalled(vfs, project.directory, project.newTree());
  const omits = ({ kind }: Dependency): boolean => settings.omitted.includes(kind);
  const link = (path: string): Content | undefined =>
    vfs.tryStat(path)?.type === 'directory' ? linkTo(vfs, path, project.directory) : undefined;

  const prepare = async (sources: Sources): Promise<{ root: Placed; wanted: Placed[]; plan: Plan }> => {
    const exact: [string, string][] = [];
    for (const text of requests) exact.push(await add(ctx, sources, project, text, settings));
    const root = project.newTree();
    const { dependencies } = root.json;
    for (const [name, range] of exact) Object.assign(dependencies.get(name) as Dependency, { range });
    for (const { name, range } of dependencies.values()) requireAllowed(kernel, parseDependency(name, range), range);
    if (lock?.exists) lock.fill(root);
    else await readInstalled(vfs, project.directory, root);
    for (const one of [...root.all()]) {
      const isStale = mode === 'update' && (words.length === 0 || words.includes(one.name));
      const isRequested =
        one.depth === 1 && one.content.resolved?.startsWith('git') && exact.some(([name]) => name === one.name);
      if (isStale || isRequested) one.parent?.children.delete(one.name);
    }
    const locked = new Set(versionsOf(root));
    const distrusts = packageSettings(kernel).allow !== true;
    const resolver = new Resolver(root, sources, { distrusts, overrides, link, peers: settings.peers });
    await resolver.resolve();
    const stray = mode === 'ci' && versionsOf(root).find((one) => !locked.has(one));
    if (stray)
      throw new Error(
        `package-lock.json lacks ${stray.replace(/\/@(?!.*\/)/, '@')}; bring it up to date with 'npm install'`,
      );
    const planFor = (wanted: Placed[]): Plan => planChanges(wanted, installed, mode === 'ci');
    await Promise.all(planFor(resolver.installable(omits)).writes.map((one) => resolver.fill(one)));
    const wanted = resolver.installable(omits);
    const plan = planFor(wanted);
    return { root, wanted, plan };
  };
  const { root, wanted, plan } = await withSources(
    ctx,
    () => requests.join(' ') || 'dependencies',
    prepare,
    settings.silent,
  );

  const texts: [string, string][] = [];
  if (settings.saves && project.isChanged) texts.push([project.path('package.json'), project.format(project.fields)]);
  if (settings.saves && lock && mode !== 'ci') texts.push([lock.path, lock.text(root)]);
  await applyChanges(process, project, wanted, plan, texts);
  warnOfScripts(ctx, settings, [
    { name: project.name, ...project.fields },
    ...plan.writes.map(({ json }) => json.fields),
  ]);
  summarize(ctx, settings, {
    added: plan.writes.length - plan.changed,
    removed: plan.removals.length,
    changed: plan.changed,
  });
}

/** Those that it makes go again if the install fails. */
function makeDirectories(ctx: ToolContext, directory: string): void {
  const { vfs } = ctx;
  for (const path of [...ancestors(directory)].filter((one) => !vfs.exists(one)).reverse()) {
    vfs.mkdir(path);
    ctx.defer.onFailure(() => vfs.readdir(path).length === 0 && vfs.rmdir(path), { label: `remove ${path}` });
  }
}

export async function install(ctx: ToolContext, words: string[], settings: Settings): Promise<void> {
  if (!settings.isGlobal) {
    makeDirectories(ctx, settings.directory);
    return change(ctx, words, { ...settings, directory: ctx.vfs.realpath(settings.directory) }, 'install');
  }
  const find = (_: ToolContext, sources: Sources, text: string): Promise<Package> => {
    const { alias, specifier } = parseRequest(text);
    if (alias) throw new Error(`${text}: an alias is not supported with --global`);
    return fetchRequested(ctx, sources, specifier, text);
  };
  const packages = await installGlobally(ctx, words.length > 0 ? words : ['.'], find, settings.silent);
  const manifests = packages.flatMap(({ files }) => [...files].filter(([path]) => MANIFEST.test(path)));
  warnOfScripts(
    ctx,
    settings,
    manifests.map(([path, { bytes }]) => fieldsIfAny(bytes, path)),
  );
  for (const { json } of packages) warnOfCommands(ctx, json.name, json.commands);
  summarize(ctx, settings, { added: manifests.length });
}

export const cleanInstall = (ctx: ToolContext, _: string[], settings: Settings): Promise<void> =>
  change(ctx, [], settings, 'ci');
export const update = (ctx: ToolContext, names: string[], settings: Settings): Promise<void> =>
  change(ctx, names, settings, 'update');

/** It needs neither the network nor the host's permission. */
export async function uninstall(ctx: ToolContext, words: string[], settings: Settings): Promise<void> {
  const { process, vfs } = ctx;
  const names = words.map((word) => word.replace(/(?<=.)@.*/, ''));
  const wrong = names.find((name) => !isPackageName(name));
  if (wrong !== undefined) throw new Error(`'${wrong}' is not a package's name`);
  if (settings.isGlobal) {
    await beginChange(ctx);
    const present = [...new Set(names)].filter((name) => vfs.tryLstat(packageDirectory(name)));
    for (const name of present) deactivate(vfs, name);
    return summarize(ctx, settings, { removed: present.length });
  }
  const { project, lock } = await openProject(ctx, settings);
  const before = await readInstalled(vfs, project.directory, project.newTree());
  const named = names.flatMap((name) => before.children.get(name) ?? []);
  for (const name of names) project.remove(name);
  // Only what the named packages brought in goes. Anything else that package.json does not list is left alone.
  const freed = new Set(named.flatMap((one) => [...one.reach()].map(({ prefix }) => prefix)));
  const root = await readInstalled(vfs, project.directory, project.newTree());
  const keepers = [root, ...[...root.children.values()].filter(({ prefix }) => !freed.has(prefix))];
  const needed = new Set(keepers.flatMap((one) => [...one.reach(({ kind }) => kind !== 'optional peer')]));
  const wanted = [...root.all()].filter((one) => needed.has(one));
  const plan = planChanges(wanted, before);

  const texts: [string, string][] = [];
  if (settings.saves && project.isChanged) texts.push([project.path('package.json'), project.format(project.fields)]);
  if (settings.saves && lock?.exists) texts.push([lock.path, lock.prunedText()]);
  await applyChanges(process, project, wanted, plan, texts);
  summarize(ctx, settings, { removed: plan.removals.length });
}
