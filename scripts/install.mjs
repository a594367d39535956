// node scripts/install.mjs DIRECTORY...   installs those packages' dependencies, unless they are current.
import { ensureInstalled } from './ensure-installed.mjs';

for (const directory of process.argv.slice(2)) ensureInstalled(directory);
