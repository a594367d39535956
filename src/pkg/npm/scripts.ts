// `npm run` and its short forms, and `npm init`.
import { UsageError } from '../../commands/failure.js';
import type { ToolContext } from '../../commands/tool-context.js';
import { DEFAULT_PATH } from '../../kernel/process/programs.js';
import { ancestors } from '../../node/modules/resolve.js';
import { isRecord } from '../../node/package-files.js';
import { childPath } from '../../text/path.js';
import { singleQuote } from '../../text/quote.js';
import type { Settings } from './npm.js';
import { Project } from './project.js';

const LIFECYCLE = /^(pre|post)?(test|start|stop|restart|install|uninstall|publish|version)$|^prepare$/;

export function binDirectories(directory: string): string[] {
  return [...ancestors(directory)].map((path) => childPath(path, 'node_modules/.bin'));
}

/** A field's values as variables, with `_` between the names of nested ones. */
function flattened(name: string, value: unknown): [string, string][] {
  if (isRecord(value)) return Object.entries(value).flatMap(([key, inner]) => flattened(`${name}_${key}`, inner));
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? [[name, String(value)]]
    : [];
}

/** What npm adds to the variables of whatever it runs. `first` goes on PATH before the project's own commands. */
export function scriptVariables(
  ctx: ToolContext,
  project: Project,
  event: string,
  first: string[] = [],
): Record<string, string> {
  const { name, version, config, engines } = project.fields;
  return {
    ...Object.fromEntries(flattened('npm_package', { name, version, config, engines })),
    npm_package_json: project.path('package.json'),
    npm_lifecycle_event: event,
    npm_execpath: '/usr/bin/npm',
    npm_node_execpath: '/usr/bin/node',
    NODE: '/usr/bin/node',
    INIT_CWD: ctx.cwd,
    PATH: [...first, ...binDirectories(project.directory), ctx.env.PATH ?? DEFAULT_PATH].join(':'),
  };
}

function listScripts(ctx: ToolContext, project: Project, scripts: Map<string, string>): void {
  const [lifecycle, others] = [true, false].map((wanted) =>
    [...scripts]
      .flatMap(([name, script]) => (LIFECYCLE.test(name) === wanted ? `  ${name}\n    ${script}\n` : []))
      .join(''),
  );
  if (lifecycle) ctx.stdout.write(`Lifecycle scripts included in ${project.label}:\n${lifecycle}`);
  if (others)
    ctx.stdout.write(
      `${lifecycle ? 'available' : `Scripts available in ${project.label}`} via \`npm run\`:\n${others}`,
    );
}

export async function run(ctx: ToolContext, [name, ...args]: string[], settings: Settings): Promise<number> {
  const project = await Project.open(ctx.vfs, settings.directory);
  if (!project.original) throw new Error(`${project.path('package.json')}: No such file or directory`);
  const { fields } = project;
  const entries = Object.entries(isRecord(fields.scripts) ? fields.scripts : {});
  const scripts = new Map(entries.filter((entry): entry is [string, string] => typeof entry[1] === 'string'));
  if (name === undefined) {
    if (settings.isJson) ctx.stdout.write(`${JSON.stringify(Object.fromEntries(scripts), null, 2)}\n`);
    else listScripts(ctx, project, scripts);
    return 0;
  }
  if (!scripts.has('start') && ctx.vfs.exists(project.path('server.js'))) scripts.set('start', 'node server.js');
  if (!scripts.has(name)) {
    if (settings.ifPresent) return 0;
    throw new Error(`Missing script: ${JSON.stringify(name)}; 'npm run' lists the scripts`);
  }
  for (const event of settings.ignoresScripts ? [name] : [`pre${name}`, name, `post${name}`]) {
    const script = scripts.get(event);
    if (!script) continue;
    const words = event === name ? args : [];
    const heading = fields.name && fields.version ? `${project.label} ${event}` : event;
    if (!settings.silent)
      ctx.stdout.write(`\n> ${heading}\n> ${[script.trim().replaceAll('\n', '\n> '), ...words].join(' ')}\n\n`);
    const env = { ...scriptVariables(ctx, project, event), npm_lifecycle_script: script };
    const status = await ctx.exec(['/bin/sh', '-c', '--', [script, ...words.map(singleQuote)].join(' ')], {
      cwd: project.directory,
      env,
    });
    if (status !== 0) return status;
  }
  return 0;
}

/** It asks nothing, and keeps whatever a package.json already says. */
export async function init(ctx: ToolContext, words: string[], { silent }: Settings): Promise<void> {
  if (words.length > 0) throw new UsageError(`an initializer is not supported; try 'npx create-${words[0]}'`);
  const project = await Project.open(ctx.vfs, ctx.cwd);
  const text = project.format({
    name: project.name
      .toLowerCase()
      .replace(/[^\w.~-]+/g, '-')
      .replace(/^[._]+/, ''),
    version: '1.0.0',
    description: '',
    main: 'index.js',
    scripts: { test: 'echo "Error: no test specified" && exit 1' },
    keywords: [],
    author: '',
    license: 'ISC',
    ...project.fields,
  });
  ctx.vfs.writeFile(project.path('package.json'), text);
  if (!silent) ctx.stdout.write(`Wrote to ${project.path('package.json')}:\n\n${text}\n\n`);
}
