// Where a block of added or removed lines is shown when it could slide: at the edges that follow the indentation best.
// The weights are those that git uses, since any others would give other hunks.
import type { Placement } from '../../../text/edit-script.js';

const [BLANK, MOST_INDENT, MOST_BLANKS, MOST_SLIDING, INDENT_WEIGHT] = [-1, 200, 20, 100, 60];

function indentOf(line: string): number {
  let indent = 0;
  for (const character of line) {
    if (character === ' ') indent++;
    else if (character === '\t') indent += 8 - (indent % 8);
    else if (character !== '\n' && character !== '\r') return indent;
    if (indent >= MOST_INDENT) return MOST_INDENT;
  }
  return BLANK;
}

/** How many blank lines there are from `from` on, and the indent of the line after them. */
function skipBlanks(lines: readonly string[], from: number, step: number): [number, number] {
  let blanks = 0;
  for (let at = from; at >= 0 && at < lines.length; at += step) {
    const indent = indentOf(lines[at]);
    if (indent !== BLANK) return [blanks, indent];
    if (++blanks === MOST_BLANKS) return [blanks, 0];
  }
  return [blanks, BLANK];
}

/** How bad an edge just above this line is. */
function rateEdge(lines: readonly string[], at: number): { indent: number; penalty: number } {
  const own = at < lines.length ? indentOf(lines[at]) : BLANK;
  const [blanksAbove, above] = skipBlanks(lines, at - 1, -1);
  const [moreBlanks, below] = skipBlanks(lines, at + 1, 1);
  const blanksBelow = own === BLANK ? 1 + moreBlanks : 0;
  const blanks = blanksAbove + blanksBelow;
  const indent = own === BLANK ? below : own;
  let penalty = (at === 0 ? 1 : 0) + (at >= lines.length ? 21 : 0) - 30 * blanks + 6 * blanksBelow;
  if (indent !== BLANK && above !== BLANK && indent !== above) {
    if (indent > above) penalty += blanks ? 10 : -4;
    else penalty += blanks ? 17 : below > indent ? 24 : 23;
  }
  return { indent, penalty };
}

export function byIndentation(lines: readonly string[]): Placement {
  return (length, earliest, latest) => {
    let best = { end: latest, indent: Infinity, penalty: Infinity };
    for (let end = Math.max(earliest, latest - length - 1, latest - MOST_SLIDING); end <= latest; end++) {
      const [top, bottom] = [rateEdge(lines, end - length), rateEdge(lines, end)];
      const [indent, penalty] = [top.indent + bottom.indent, top.penalty + bottom.penalty];
      if (INDENT_WEIGHT * Math.sign(indent - best.indent) + penalty - best.penalty <= 0)
        best = { end, indent, penalty };
    }
    return best.end;
  };
}
