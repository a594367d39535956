import { readAccounts } from '../../kernel/system/accounts.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import type { Part } from '../syntax/ast.js';

/** Where a tilde counts: at the `start` of a word, after each colon of a `value` too, or so in `name=value`. */
export type TildePlaces = 'none' | 'start' | 'value' | 'assignment';

const mayHoldTilde = (part: Part): boolean =>
  part.type === 'literal' ? part.text.includes('~') : part.type === 'parameter' && part.operation?.kind === 'default';

/** Marks the tilde prefixes among `parts`. A prefix with any quoting or expansion in it is none. */
export function withTildes(parts: Part[], places: TildePlaces): Part[] {
  if (places === 'none' || !parts.some(mayHoldTilde)) return parts;
  return parts.flatMap((part, index): Part[] => {
    if (places === 'value' && part.type === 'parameter' && part.operation?.kind === 'default') {
      return [{ ...part, operation: { ...part.operation, operand: withTildes(part.operation.operand, places) } }];
    }
    if (part.type !== 'literal' || part.quoted || !part.text.includes('~')) return [part];
    const { text } = part;
    const start = index > 0 ? -1 : places === 'assignment' ? text.indexOf('=') + 1 : 0;
    const pieces: Part[] = [];
    let done = 0;
    for (const { index: at, 0: prefix } of text.matchAll(/~[^/:]*/g)) {
      const placed = at === start || (places !== 'start' && text[at - 1] === ':');
      if (!placed || (at + prefix.length === text.length && index < parts.length - 1)) continue;
      if (at > done) pieces.push({ ...part, text: text.slice(done, at) });
      pieces.push({ type: 'tilde', user: prefix.slice(1) });
      done = at + prefix.length;
    }
    return done < text.length ? [...pieces, { ...part, text: text.slice(done) }] : pieces;
  });
}

export function tildeDirectory(shell: Shell, user: string): string | undefined {
  const { process } = shell;
  if (user === '+' || user === '-') return readScalar(shell, user === '+' ? 'PWD' : 'OLDPWD');
  if (/^[-+]?\d+$/.test(user)) {
    return [shell.directory, ...shell.directoryStack].at(user[0] === '-' ? Number(user) - 1 : Number(user));
  }
  const home = user === '' ? readScalar(shell, 'HOME') : undefined;
  return home ?? readAccounts(process.vfs).find(({ name, uid }) => (user ? name === user : uid === process.uid))?.home;
}
