// Refspecs, such as `+refs/heads/*:refs/remotes/origin/*`, which pair the refs of two repositories.
import { fatal } from '../errors.js';

export interface Refspec {
  source: string;
  destination?: string;
  isForced: boolean;
  isNegative: boolean;
}

export function parseRefspec(text: string): Refspec {
  const [, sign, source, destination] = /^([+^]?)(.*?)(?::([^:]*))?$/s.exec(text) as string[];
  if (destination && source.includes('*') !== destination.includes('*')) throw fatal(`invalid refspec '${text}'`);
  return { source, destination: destination || undefined, isForced: sign === '+', isNegative: sign === '^' };
}

/** What `name` becomes if it fits the pattern `from`. */
export function translate(name: string, from: string, to: string): string | undefined {
  const [before, after] = from.split('*') as [string, string?];
  if (after === undefined) return name === from ? to : undefined;
  if (name.length < from.length - 1 || !name.startsWith(before) || !name.endsWith(after)) return undefined;
  return to.replace('*', () => name.slice(before.length, name.length - after.length));
}
