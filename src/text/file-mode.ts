// Permission bits as text: the modes that chmod, mkdir, find and umask take, and the letters that ls prints.

/** Gives the new permission bits. The `umask` shields bits from clauses that name no one, such as `+w`. */
export type ModeChange = (mode: number, isDirectory: boolean, umask: number) => number;

const ALL = 0o7777;
const SET_ID = 0o6000;
const CLASSES: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: ALL };
const PERMISSIONS: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, X: 0, s: SET_ID, t: 0o1000 };
const SHIFTS: Record<string, number> = { u: 6, g: 3, o: 0 };
const CLAUSE = /^(?:([ugoa]*)((?:[-+=](?:[ugo]|[rwxXst]*))+)|([-+=][0-7]+))$/;

const union = (letters: string, bits: Record<string, number>): number =>
  Array.from(letters).reduce((sum, letter) => sum | bits[letter], 0);

function operate(operator: string, mode: number, bits: number, cleared: number): number {
  return operator === '+' ? mode | bits : operator === '-' ? mode & ~bits : (mode & ~cleared) | bits;
}

function symbolicChange(classes: number, operator: string, letters: string): ModeChange {
  return (mode, isDirectory, umask) => {
    let bits = letters in SHIFTS ? ((mode >> SHIFTS[letters]) & 7) * 0o111 : union(letters, PERMISSIONS);
    if (letters.includes('X') && (isDirectory || mode & 0o111)) bits |= 0o111;
    // A directory keeps its set-ID bits unless they are named.
    const kept = isDirectory && !letters.includes('s') ? SET_ID : 0;
    return operate(operator, mode, bits & (classes || ~umask), (classes || ALL) & ~kept);
  };
}

/** Reads an octal mode, or a symbolic one such as `u+x,go=rX`. A bad one gives `undefined`. */
export function parseMode(text: string): ModeChange | undefined {
  if (/^[0-7]+$/.test(text)) {
    const bits = Number.parseInt(text, 8);
    if (bits > ALL) return undefined;
    return (mode, isDirectory) => (isDirectory && text.length < 5 ? bits | (mode & SET_ID) : bits);
  }
  const changes: ModeChange[] = [];
  for (const clause of text.split(',')) {
    const match = CLAUSE.exec(clause);
    if (!match) return undefined;
    const [, classes, actions = '', octal] = match;
    if (octal) {
      const bits = Number.parseInt(octal.slice(1), 8);
      if (bits > ALL) return undefined;
      changes.push((mode) => operate(octal[0], mode, bits, ALL));
    }
    for (const [, operator, letters] of actions.matchAll(/([-+=])([^-+=]*)/g)) {
      changes.push(symbolicChange(union(classes, CLASSES), operator, letters));
    }
  }
  return (mode, isDirectory, umask) => changes.reduce((now, change) => change(now, isDirectory, umask), mode & ALL);
}

/** As in `rwxr-sr-t`. */
export function formatPermissions(mode: number): string {
  const triple = (shift: number, special: number, marks: string): string => {
    const bits = mode >> shift;
    return (bits & 4 ? 'r' : '-') + (bits & 2 ? 'w' : '-') + (mode & special ? marks : '-x')[bits & 1];
  };
  return triple(6, 0o4000, 'Ss') + triple(3, 0o2000, 'Ss') + triple(0, 0o1000, 'Tt');
}
