// Runs the preview 1 tests of WebAssembly/wasi-testsuite through the sandbox. Build the library first.
//
//   node scripts/wasi-testsuite.mjs CHECKOUT     (of the branch prod/testsuite-base, which has the built tests)
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { Sandbox } from 'defersh';

const TIMEOUT_MS = 30_000;
const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** A test's `root` is the directory that it expects as `/`. */
async function copyToRoot(sandbox, root) {
  for (const name of readdirSync(root, { recursive: true })) {
    const [from, to] = [join(root, name), `/${name.replaceAll(sep, '/')}`];
    if (statSync(from).isDirectory()) await sandbox.fs.mkdir(to, { recursive: true });
    else await sandbox.fs.writeFile(to, readFileSync(from));
  }
}

/** Gives what went wrong, if anything did. */
async function runTest(path) {
  const specPath = path.replace(/\.wasm$/, '.json');
  const spec = existsSync(specPath) ? JSON.parse(readFileSync(specPath, 'utf8')) : {};
  const program = `/opt/${basename(path)}`;
  const sandbox = await Sandbox.create({ cwd: '/', files: { [program]: readFileSync(path) } });
  try {
    if (spec.root) await copyToRoot(sandbox, join(dirname(path), spec.root));
    const variables = Object.entries(spec.env ?? {}).map(([name, value]) => `${name}=${value}`);
    const script = ['env', '-i', ...variables, program, ...(spec.args ?? [])].map(quote).join(' ');
    const result = await sandbox.commands.run(script, { timeout: TIMEOUT_MS });
    const wanted = { exitCode: spec.exit_code ?? 0, stdout: spec.stdout, stderr: spec.stderr };
    const passed = Object.entries(wanted).every(([key, value]) => value === undefined || value === result[key]);
    return passed ? undefined : `wanted ${JSON.stringify(wanted)}, got ${JSON.stringify(result)}`;
  } finally {
    await sandbox.destroy();
  }
}

const suites = join(process.argv[2] ?? '', 'tests');
const names = process.argv[2] && existsSync(suites) ? readdirSync(suites, { recursive: true }).map(String) : [];
const tests = names.filter((name) => /wasip1[/\\][^/\\]+\.wasm$/.test(name)).sort();
if (tests.length === 0) {
  console.error('usage: node scripts/wasi-testsuite.mjs CHECKOUT, of the branch prod/testsuite-base');
  process.exit(2);
}

let failed = 0;
for (const name of tests) {
  const failure = await runTest(join(suites, name));
  if (!failure) continue;
  console.log(`FAIL ${name}: ${failure}`);
  failed++;
}
console.log(`${tests.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
