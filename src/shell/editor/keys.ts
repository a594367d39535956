/** A named key such as `C-a`, `M-f` or `up`, or else text to insert. */
export type Key = { name: string; text?: undefined } | { name: 'text' | 'paste'; text: string };

const ESCAPE = '\x1b';
const PASTE_START = '\x1b[200~';
const PASTE_END = '\x1b[201~';

const CONTROL_NAMES: Record<string, string> = { '\t': 'tab', '\n': 'enter', '\x7f': 'backspace', '\0': 'C-@' };
const SEQUENCE_NAMES: Record<string, string> = {
  A: 'up',
  B: 'down',
  C: 'right',
  D: 'left',
  F: 'end',
  H: 'home',
  1: 'home',
  3: 'delete',
  4: 'end',
  5: 'page-up',
  6: 'page-down',
  7: 'home',
  8: 'end',
};
const MODIFIERS: Record<string, string> = { 3: 'M-', 5: 'C-', 9: 'M-' };

function nameOf(char: string): string {
  return CONTROL_NAMES[char] ?? (char < ' ' ? `C-${String.fromCharCode(char.charCodeAt(0) + 64).toLowerCase()}` : char);
}

function sequenceName(sequence: string): string {
  const [number, modifier] = sequence.slice(2, -1).split(';');
  const final = sequence.slice(-1);
  return (MODIFIERS[modifier] ?? '') + (SEQUENCE_NAMES[final === '~' ? number : final] ?? sequence.slice(1));
}

/** Turns what a terminal sends, a character at a time, into keys. Escape is a prefix, so it needs no timer. */
export class KeyDecoder {
  #sequence = '';
  #pasted: string[] | undefined;
  #literal = false;

  /** The key that `char` completes, if it does. */
  push(char: string): Key | undefined {
    if (this.#pasted) return this.#continuePaste(this.#pasted, char);
    if (this.#literal) {
      this.#literal = false;
      return { name: 'text', text: char };
    }
    const sequence = char === ESCAPE || char === '\x03' ? char : this.#sequence + char;
    this.#sequence = '';
    if (sequence === '\x16') this.#literal = true;
    else if (sequence === PASTE_START) this.#pasted = [];
    else if (/^(\x1b(\[[ -?]*|O)?|\x18)$/.test(sequence)) this.#sequence = sequence;
    else if (/^\x1b[[O]/.test(sequence)) return { name: sequenceName(sequence) };
    else if (sequence !== char) return { name: `${sequence[0] === ESCAPE ? 'M-' : 'C-x '}${nameOf(char)}` };
    else return nameOf(char) === char ? { name: 'text', text: char } : { name: nameOf(char) };
    return undefined;
  }

  #continuePaste(pasted: string[], char: string): Key | undefined {
    pasted.push(char);
    if (char !== '~' || pasted.slice(-PASTE_END.length).join('') !== PASTE_END) return undefined;
    this.#pasted = undefined;
    return { name: 'paste', text: pasted.slice(0, -PASTE_END.length).join('') };
  }
}
