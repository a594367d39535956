import { createSandbox } from './sandbox.js';

// A test that reaches a default by mistake must fail, and not contact the real service. `fetch` refuses this port itself.
const UNUSED = 'http://127.0.0.1:9';
export const NOWHERE = { cdn: UNUSED, jsdelivr: { api: UNUSED, files: UNUSED } };

/** A sandbox that allows any package, and is destroyed with its test. */
export function openSandbox(options = {}) {
  return createSandbox({ ...options, packages: { ...NOWHERE, allow: true, ...options.packages } });
}

/** The files of `lifo-pkg-NAME`, whose one command is NAME. */
export function packageFiles(name, entry, { files = {}, ...manifest } = {}) {
  const json = { name: `lifo-pkg-${name}`, version: '1.0.0', lifo: { commands: { [name]: './cmd.js' } }, ...manifest };
  return { 'package.json': JSON.stringify(json), 'cmd.js': entry, ...files };
}

export function within(directory, files) {
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [`${directory}/${path}`, content]));
}

/** A sandbox with the command `tool` installed. */
export async function withTool(entry, extras = {}, options = {}) {
  const files = { ...within('/src', packageFiles('tool', entry, extras)), ...options.files };
  const sandbox = await openSandbox({ ...options, files });
  const { stderr, exitCode } = await sandbox.commands.run('lifo install /src');
  if (exitCode !== 0) throw new Error(stderr);
  return sandbox;
}

/** Runs a script, and presses Ctrl-C when it first prints to stdout. */
export function interruptOnOutput(sandbox, script) {
  const controller = new AbortController();
  return sandbox.commands.run(script, { signal: controller.signal, onStdout: () => controller.abort() });
}
