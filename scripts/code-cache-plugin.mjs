// Once the command is built, runs a script on it and saves what V8 compiled meanwhile; see src/cli/compiled-core.ts.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

// Only functions that have run are saved, so it does a little of what most scripts do.
const SCRIPT = `set -eu; trap : EXIT; a=(x "y z"); f() { local v=\${1%x}; [[ $v == y* ]] || return 0; }
for i in "\${a[@]}" /b*; do if [ -n "$i" ]; then f "$i"; fi; case $i in x) n=$((1 + 2)) ;; *) true ;; esac; done
cd /tmp; echo "$(printf %s a)" > f; while read -r line; do export line; done < f; cat f | cat > /dev/null`;

const PROGRAM = `const { COMPILED, loadCore } = require('./compiled-core.cjs');
const script = loadCore();
process.argv = [process.execPath, 'defersh', '-c', ${JSON.stringify(SCRIPT)}];
process.on('exit', () => require('node:fs').writeFileSync(COMPILED, script.createCachedData()));
require('./main.cjs');`;

export function codeCache() {
  return {
    name: 'code-cache',
    writeBundle({ dir }) {
      // V8 refuses code that was compiled under other flags.
      const env = { ...process.env, NODE_OPTIONS: '' };
      execFileSync(process.execPath, ['-e', PROGRAM], { cwd: dir, env, stdio: ['ignore', 'inherit', 'inherit'] });
      // Settings for MCP clients and the like name the command by this path.
      writeFileSync(join(dir, '../cli.js'), "#!/usr/bin/env node\nimport './cli/defersh.cjs';\n", { mode: 0o755 });
    },
  };
}
