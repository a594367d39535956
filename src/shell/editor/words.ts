// A forgiving split into words, for text that is still being typed and so may not parse.

export interface RoughWord {
  text: string;
  start: number;
  isOperator: boolean;
}

const OPERATOR = /\d*(?:<<<|<<-|<<|>>|<&|>&|<>|>\||[<>](?!\())|&>>?|;;&?|;&|&&|\|[|&]?|[;&()\n]/y;
const CLOSERS: Record<string, string> = { '"': '"', '`': '`', '(': ')', '{': '}' };

interface Scan {
  end: number;
  /** Where the commands begin, of the innermost substitution that the text leaves open. */
  openSubstitution?: number;
}

/** Finds the end of a word, or with `closer`, of what that closes. */
function scan(text: string, start: number, closer?: string): Scan {
  for (let at = start; at < text.length; ) {
    const char = text[at];
    if (char === closer) return { end: at + 1 };
    const opener =
      /^(?:\$[({]|[<>]\(|["`])/.exec(text.slice(at, at + 2))?.[0] ?? (closer === ')' && char === '(' && char);
    if (opener && !(closer === '"' && /^[<>]/.test(opener))) {
      const inner = scan(text, at + opener.length, CLOSERS[opener.slice(-1)]);
      if (inner.end > text.length) return inner.openSubstitution ? inner : unclosed(text, start, closer, opener, at);
      at = inner.end;
    } else if (char === '\\') at += 2;
    else if (char === "'" && closer !== '"') at = text.indexOf("'", at + 1) + 1 || text.length;
    else if (!closer && /[\s;&|()<>]/.test(char)) return { end: at };
    else at++;
  }
  return { end: text.length + Number(closer !== undefined) };
}

function unclosed(text: string, start: number, closer: string | undefined, opener: string, at: number): Scan {
  const outer = closer === ')' || closer === '`' ? start : undefined;
  return { end: text.length + 1, openSubstitution: /[(`]$/.test(opener) ? at + opener.length : outer };
}

/** With `innermost`, a substitution that the text leaves open stands for the whole text. */
export function splitWords(text: string, innermost = false, from = 0): RoughWord[] {
  const words: RoughWord[] = [];
  for (let start = from; start < text.length; ) {
    OPERATOR.lastIndex = start;
    const operator = OPERATOR.exec(text)?.[0];
    const { end, openSubstitution } = operator ? { end: start + operator.length } : scan(text, start);
    if (innermost && openSubstitution) return splitWords(text, true, openSubstitution);
    if (end > start) words.push({ text: text.slice(start, end), start, isOperator: !!operator });
    start = Math.max(end, start + 1);
  }
  return words;
}

export function commonPrefix(names: string[]): string {
  const shared = Array.from(names[0]);
  for (const name of names) while (!name.startsWith(shared.join(''))) shared.pop();
  return shared.join('');
}
