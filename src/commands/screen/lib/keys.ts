const BY_LETTER: Record<string, string> = { A: 'up', B: 'down', C: 'right', D: 'left', H: 'home', F: 'end' };
const BY_NUMBER: Record<string, string> = {
  1: 'home',
  3: 'delete',
  4: 'end',
  5: 'pageup',
  6: 'pagedown',
  7: 'home',
  8: 'end',
  200: 'paste',
  201: 'paste-end',
};
const BY_CHARACTER: Record<string, string> = {
  '\r': 'enter',
  '\n': 'enter',
  '\t': 'tab',
  '\b': 'backspace',
  '\x7f': 'backspace',
  '\x1b': 'escape',
};
const CONTROL_BIT = 4;

/** Names what one key sent, as in `up`, `C-left`, `^X` or `M-u`. A printable key is its own name. */
export function nameKey(sent: string): string {
  const [, number, modifiers = '1', final] = /^\x1b[[O](\d*)(?:;(\d+))?(.)$/.exec(sent) ?? [];
  if (final) {
    const name = (final === '~' ? BY_NUMBER[number] : BY_LETTER[final]) ?? 'unknown';
    return (Number(modifiers) - 1) & CONTROL_BIT ? `C-${name}` : name;
  }
  if (sent.length > 1 && sent[0] === '\x1b') return withMeta(nameKey(sent.slice(1)));
  return BY_CHARACTER[sent] ?? (sent < ' ' ? `^${String.fromCharCode(sent.charCodeAt(0) + 64)}` : sent);
}

export const withMeta = (key: string): string => `M-${isPrintable(key) ? key.toLowerCase() : key}`;

export const isPrintable = (key: string): boolean => /^.$/su.test(key);

/** Turns `{ 'j down': action }` into a map from each key. `space` is the space bar. */
export function keyMap<Action>(bindings: Record<string, Action>): Map<string, Action> {
  const entries = Object.entries(bindings).flatMap(([keys, action]) =>
    keys.split(' ').map((key): [string, Action] => [key === 'space' ? ' ' : key, action]),
  );
  return new Map(entries);
}
