// Chooses a paragraph's line breaks together, by least total cost. The weights give the breaks of GNU fmt.

export interface Word {
  readonly text: string;
  /** The columns of blank that follow it within a line. */
  readonly gap: number;
  readonly endsSentence: boolean;
}

export interface Measure {
  readonly width: number;
  readonly goal: number;
  readonly firstIndent: number;
  readonly indent: number;
}

/** Weights of the squared distance from the goal, and from the length of the next line. */
const [OFF_GOAL, RAGGED] = [100, 50];
const ANY_BREAK = 4900;
const AFTER_SENTENCE = -2500;
const AFTER_ABBREVIATION = 360_000;
const AT_PUNCTUATION = -1600;
/** For parting a sentence's first or last word from the rest. A long word minds less. */
const [LONE_FIRST_WORD, LONE_LAST_WORD] = [40_000, 22_500];
const WORDS_PER_STEP = 1024;

export const hasFullStop = (word: string): boolean => /[.?!][)\]'"]*$/.test(word);

function costOfBreakBefore(words: readonly Word[], at: number): number {
  const [previous, word] = [words[at - 1], words[at]];
  const lone = (weight: number, { text }: Word): number => Math.floor(weight / (text.length + 2));
  let cost = ANY_BREAK;
  if (hasFullStop(previous.text)) cost += previous.endsSentence ? AFTER_SENTENCE : AFTER_ABBREVIATION;
  else if (/[!-/:-@[-`{-~]$/.test(previous.text)) cost += AT_PUNCTUATION;
  else if (words[at - 2]?.endsSentence) cost += lone(LONE_FIRST_WORD, previous);
  if (/^[(['`"]/.test(word.text)) return cost + AT_PUNCTUATION;
  return word.endsSentence || at === words.length - 1 ? cost + lone(LONE_LAST_WORD, word) : cost;
}

/** For each word, where a line that starts with it should end. */
export function* chooseBreaks(words: readonly Word[], measure: Measure): Generator<void, Uint32Array> {
  const count = words.length;
  const [ends, lengths] = [new Uint32Array(count), new Uint32Array(count)];
  const costs = new Float64Array(count + 1).fill(Infinity, 0, count);
  for (let start = count - 1; start >= 0; start--) {
    let length = (start === 0 ? measure.firstIndent : measure.indent) + words[start].text.length;
    for (let end = start + 1; end === start + 1 || length < measure.width; end++) {
      let cost = costs[end];
      if (end < count) cost += OFF_GOAL * (measure.goal - length) ** 2;
      if (end < count && ends[end] < count) cost += RAGGED * (length - lengths[end]) ** 2;
      if (cost < costs[start]) [costs[start], ends[start], lengths[start]] = [cost, end, length];
      if (end === count) break;
      length += words[end - 1].gap + words[end].text.length;
    }
    if (start > 0) costs[start] += costOfBreakBefore(words, start);
    if (start % WORDS_PER_STEP === 0) yield;
  }
  return ends;
}
