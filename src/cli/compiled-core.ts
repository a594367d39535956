// Compiling the shell is most of what the command's start would cost, so the build saves V8's compiled code beside it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const CORE = join(__dirname, 'core.cjs');
/** Another engine finds no file of its name, and compiles the source. */
export const COMPILED: string = `${CORE}.${process.arch}-${process.versions.v8}`;

function readCompiled(): Buffer | undefined {
  try {
    return readFileSync(COMPILED);
  } catch {
    return undefined;
  }
}

/** Does what `require` would, so that the other chunks find the core loaded. */
export function loadCore(): Script {
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(CORE, 'utf8')}\n})`;
  const script = new Script(source, { filename: CORE, cachedData: readCompiled() });
  const core = { id: CORE, filename: CORE, exports: {}, loaded: true };
  script.runInThisContext()(core.exports, require, core, CORE, __dirname);
  require.cache[CORE] = core as NodeJS.Module;
  return script;
}
