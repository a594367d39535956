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
export const WORDS_PER_STEP = 1024;

/** Most words end in a letter or digit, which spares them the patterns for punctuation. */
const endsPlainly = (word: string): boolean => {
  const code = word.charCodeAt(word.length - 1);
  return (code >= 0x61 && code <= 0x7a) || (code >= 0x30 && code <= 0x39);
};

export const hasFullStop = (word: string): boolean => !endsPlainly(word) && /[.?!][)\]'"]*$/.test(word);

const square = (value: number): number => value * value;
const lone = (weight: number, { text }: Word): number => Math.floor(weight / (text.length + 2));

function costOfBreakBefore(words: readonly Word[], at: number): number {
  const previous = words[at - 1];
  const word = words[at];
  let cost = ANY_BREAK;
  if (hasFullStop(previous.text)) cost += previous.endsSentence ? AFTER_SENTENCE : AFTER_ABBREVIATION;
  else if (!endsPlainly(previous.text) && /[!-/:-@[-`{-~]$/.test(previous.text)) cost += AT_PUNCTUATION;
  else if (at > 1 && words[at - 2].endsSentence) cost += lone(LONE_FIRST_WORD, previous);
  if (word.text.charCodeAt(0) <= 0x60 && /^[(['`"]/.test(word.text)) return cost + AT_PUNCTUATION;
  return word.endsSentence || at === words.length - 1 ? cost + lone(LONE_LAST_WORD, word) : cost;
}

/** For each word, where a line that starts with it should end. */
export function* chooseBreaks(words: readonly Word[], measure: Measure): Generator<void, Uint32Array> {
  const count = words.length;
  const [ends, lengths] = [new Uint32Array(count), new Uint32Array(count)];
  const costs = new Float64Array(count + 1).fill(Infinity, 0, count);
  const sizes = new Uint32Array(count);
  const gaps = new Uint32Array(count);
  function weigh(start: number): void {
    sizes[start] = words[start].text.length;
    gaps[start] = words[start].gap;
    let length = (start === 0 ? measure.firstIndent : measure.indent) + sizes[start];
    for (let end = start + 1; end === start + 1 || length < measure.width; end++) {
      let cost = costs[end];
      if (end < count) cost += OFF_GOAL * square(measure.goal - length);
      if (end < count && ends[end] < count) cost += RAGGED * square(length - lengths[end]);
      if (cost < costs[start]) {
        costs[start] = cost;
        ends[start] = end;
        lengths[start] = length;
      }
      if (end === count) break;
      length += gaps[end - 1] + sizes[end];
    }
    if (start > 0) costs[start] += costOfBreakBefore(words, start);
  }
  for (let start = count - 1; start >= 0; start--) {
    weigh(start);
    if (start % WORDS_PER_STEP === 0) yield;
  }
  return ends;
}
