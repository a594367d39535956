// Writes docs/commands.md from the declarations of the registered commands. With --check it only compares.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { createServer } from 'vite';

const root = fileURLToPath(new URL('..', import.meta.url));
const page = new URL('../docs/commands.md', import.meta.url);

/** Escapes what Markdown would take for markup, except within backticks. */
const prose = (text) => text.replace(/`[^`]*`|[\\*_<[\]~|$]/g, (piece) => (piece.length > 1 ? piece : `\\${piece}`));
const fenced = (lines) => ['```text', ...lines, '```'].join('\n');
const table = (headings, rows) =>
  [headings, headings.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replace(/(?<!\\)\|/g, '\\|')).join(' | ')} |`)
    .join('\n');

function section(name, spec, { optionSynopsis, usageLines }) {
  const description = spec.description?.replace(/^\n+|\s+$/g, '');
  const options = Object.entries(spec.options ?? {}).map(([key, option]) => [
    `\`${optionSynopsis(key, option)}\``,
    prose(option.help),
  ]);
  return [
    `## ${prose(name)}`,
    `${prose(spec.summary[0].toUpperCase() + spec.summary.slice(1))}.`,
    fenced(usageLines(spec)),
    // A description that is laid out in columns keeps its layout.
    description && (/ {2}/.test(description) ? fenced([description]) : prose(description)),
    options.length > 0 && table(['option', 'meaning'], options),
    spec.refused && `Not supported: \`${spec.refused.trim().replace(/\s+/g, ' ')}\`.`,
  ];
}

async function render(load) {
  const [{ createDefaultRegistry }, { specOf }, help] = await Promise.all(
    ['/src/sandbox/default-registry.ts', '/src/commands/spec.ts', '/src/commands/help.ts'].map(load),
  );
  const registry = createDefaultRegistry();
  const commands = await Promise.all(registry.list().map(async (name) => [name, specOf(await registry.resolve(name))]));
  const link = (name, spec) => (spec && /^\w/.test(name) ? `[\`${name}\`](#${name})` : `\`${name}\``);
  const blocks = [
    '# Commands',
    'These are the built-in programs in `/bin`; [Tools](tools.md) covers `git`, `python3`, `sqlite3` and `rg`. In the shell,\n`man NAME` shows the same text, and `help` covers the builtins.\n`npm run docs` writes this page from the declarations in the source.',
    table(
      ['command', 'summary'],
      commands.map(([name, spec]) => [link(name, spec), prose(spec?.summary ?? '')]),
    ),
    ...commands.flatMap(([name, spec]) => (spec ? section(name, spec, help) : [])),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

const server = await createServer({
  root,
  configFile: false,
  logLevel: 'error',
  server: { middlewareMode: true, ws: false, watch: null },
  optimizeDeps: { noDiscovery: true },
});
const text = await render((path) => server.ssrLoadModule(path)).finally(() => server.close());
if (!process.argv.includes('--check')) {
  mkdirSync(new URL('.', page), { recursive: true });
  writeFileSync(page, text);
} else if (!existsSync(page) || readFileSync(page, 'utf8') !== text) {
  console.error('docs/commands.md is out of date: run `npm run docs`');
  process.exitCode = 1;
}
