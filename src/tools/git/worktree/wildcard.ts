// Git's wildcards, for ignore rules, attributes, paths and ref names.
import { compileGlob } from '../../../text/glob.js';

export type Matcher = (text: string) => boolean;

export const hasWildcard = (text: string): boolean => /[*?[\\]/.test(text);

/** With `byName`, a wildcard stays within one name of a path, and `**` takes any number of names. */
export function compileWildcard(pattern: string, byName = false, ignoreCase = false): Matcher {
  if (!byName) {
    const glob = compileGlob(pattern, { ignoreCase });
    return (text) => glob.test(text);
  }
  const steps = pattern
    .replace(/(^|\/)\*\*$/, '$1*/**')
    .split('/')
    .map((name) => (name === '**' ? undefined : compileGlob(name, { ignoreCase })));
  return (path) => {
    const names = path.split('/');
    // How many names the steps so far can have taken, fewest first.
    let taken = [0];
    for (const step of steps) {
      const [fewest] = taken;
      taken = step
        ? taken.filter((count) => count < names.length && step.test(names[count])).map((count) => count + 1)
        : Array.from({ length: names.length - fewest + 1 }, (_, more) => fewest + more);
      if (taken.length === 0) return false;
    }
    return taken.includes(names.length);
  };
}

/** A pattern of `.gitignore` or `.gitattributes` in the directory `base`. Without a slash it matches at any depth. */
export function compileRule(pattern: string, base: string, ignoreCase: boolean): Matcher {
  const isAnchored = pattern.includes('/');
  const matches = compileWildcard(pattern.replace(/^\//, ''), isAnchored, ignoreCase);
  return (path) => matches(path.slice(isAnchored ? base.length : path.lastIndexOf('/') + 1));
}
