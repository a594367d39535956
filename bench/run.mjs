// npm run bench -- [--chromium] [--peer] [PART]...   `--peer` adds just-bash, and ONLY=REGEX picks workloads.
import { parseArgs } from 'node:util';
import { compare } from './compare.mjs';
import { MACHINE } from './measure.mjs';
import { mounts } from './mounts.mjs';
import * as resources from './resources.mjs';
import { first, startup } from './starting.mjs';
import { GROUPS } from './workloads/index.mjs';

const OTHERS = {
  ...resources,
  first,
  startup,
  mounts,
  storage: () => import('./storage.mjs'),
  tools: () => import('./tools.mjs'),
  wasm: () => import('./wasm.mjs'),
};
const PARTS = [...Object.keys(GROUPS), ...Object.keys(OTHERS)];

const options = { chromium: { type: 'boolean' }, peer: { type: 'boolean' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const unknown = positionals.find((part) => !PARTS.includes(part));
if (unknown) throw new Error(`there is no part '${unknown}'; the parts are ${PARTS.join(', ')}`);
const chosen = positionals.length > 0 ? positionals : PARTS;

console.log(MACHINE);
await compare(
  chosen.filter((part) => part in GROUPS),
  values,
);
for (const part of chosen) await OTHERS[part]?.();
