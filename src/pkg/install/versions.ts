// npm's rules for which version a range means, and for which packages suit this machine.
import rcompare from 'semver/functions/rcompare.js';
import satisfies from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { isRecord } from '../../node/package-files.js';
import { NODE_VERSION } from '../../node/runtime/version.js';

export interface Versions {
  /** By version: what is known of each, of which `deprecated` and `engines` count. */
  notes: Record<string, unknown>;
  /** Versions by tag, such as `latest`. */
  tags: Record<string, string>;
}

export const LOOSE = { loose: true };
// What `node` says that it runs on.
const PLATFORM = { os: 'linux', cpu: 'x64', libc: 'glibc' };

export function isRange(text: string): boolean {
  return validRange(text, LOOSE) !== null;
}

/** Any version may have been a tag's. */
export function fits(version: string, range: string): boolean {
  return range === '*' || !isRange(range) || satisfies(version, range, LOOSE);
}

/** The newest first. */
export function versionsIn({ notes }: Versions, range: string): string[] {
  const matching = Object.keys(notes).filter((version) => satisfies(version, range, LOOSE));
  return matching.sort((one, other) => rcompare(one, other, LOOSE));
}

/** 0 is best. Wanting another Node weighs more than being deprecated. */
function drawbacks(note: unknown): number {
  const { deprecated, engines } = isRecord(note) ? note : ({} as Record<string, unknown>);
  const wanted = isRecord(engines) && typeof engines.node === 'string' ? engines.node : '*';
  return (satisfies(NODE_VERSION, wanted) ? 0 : 2) + (deprecated ? 1 : 0);
}

/** `latest` if it fits and has no drawback, and otherwise the newest of those with the fewest. */
export function chooseVersion(versions: Versions, range: string): string | undefined {
  const { notes, tags } = versions;
  const tagged = (tag: string): string | undefined =>
    Object.hasOwn(tags, tag) && Object.hasOwn(notes, tags[tag]) ? tags[tag] : undefined;
  if (!isRange(range)) return tagged(range);
  const latest = tagged('latest');
  if (latest && fits(latest, range) && drawbacks(notes[latest]) === 0) return latest;
  return versionsIn(versions, range).sort((one, other) => drawbacks(notes[one]) - drawbacks(notes[other]))[0];
}

/** Why a package is not for this machine, by its `os`, `cpu` and `libc`. */
export function platformMismatch(manifest: Record<string, unknown>): string | undefined {
  for (const [field, ours] of Object.entries(PLATFORM)) {
    const listed = [manifest[field]].flat().filter((entry) => typeof entry === 'string');
    const wanted = listed.filter((entry) => entry[0] !== '!' && entry !== 'any');
    if (listed.includes(`!${ours}`) || (wanted.length > 0 && !wanted.includes(ours))) {
      return `unsupported platform: its "${field}" is ${listed.join(', ')}, and this is ${ours}`;
    }
  }
  return undefined;
}
