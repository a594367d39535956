// Looking for plain text is far quicker than running a pattern, so a search through lines looks first for text that
// every match must contain.
import { flatten, type Node, requiredText } from './tree.js';

/** Characters from the most common in prose, code and logs to the less common. Any other counts as rare. */
const BY_FREQUENCY = ' etaoinsr0l1c2dh.u/mp3-54f9876g:,by_wv=()"k';
/** The engine finds a text up to this long by a vector search for its first character. */
const SHORT_NEEDLE = 6;
const SHORTEST_NEEDLE = 3;

/** The text that a pattern matches, if it is nothing but that, or else the empty text. */
export function plainText(tree: Node): string {
  const text = requiredText(tree);
  // Half of a pair would be found inside a whole character.
  return text.isWellFormed() && flatten(tree).length === [...text].length ? text : '';
}

function rarity(char: string): number {
  const rank = BY_FREQUENCY.indexOf(char);
  return rank < 0 ? BY_FREQUENCY.length : rank;
}

/** Finds `text`. It looks for the part that starts with the rarest character, and so stops less often. */
export function literalFinder(text: string): (block: string, from: number) => number {
  let offset = 0;
  for (let at = 1; at <= text.length - SHORTEST_NEEDLE; at++) if (rarity(text[at]) > rarity(text[offset])) offset = at;
  if (offset === 0) return (block, from) => block.indexOf(text, from);
  const needle = text.slice(offset, offset + SHORT_NEEDLE);
  return (block, from) => {
    const found = block.indexOf(needle, from + offset);
    if (found < 0) return -1;
    // After one false alarm the engine takes over, since there may be many.
    return block.startsWith(text, found - offset) ? found - offset : block.indexOf(text, found - offset);
  };
}
