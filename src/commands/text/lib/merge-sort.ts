// Small enough that the platform's sort of one run fits a time slice.
const RUN_LENGTH = 4096;

/** A stable sort that pauses often, so that whoever drives it can yield to the event loop. It may reuse `items`. */
export function* sortInSteps<Item>(
  items: Item[],
  compare: (left: Item, right: Item) => number,
): Generator<void, Item[]> {
  const { length } = items;
  if (length <= RUN_LENGTH) return items.sort(compare);
  for (let start = 0; start < length; start += RUN_LENGTH) {
    const run = items.slice(start, start + RUN_LENGTH).sort(compare);
    for (let offset = 0; offset < run.length; offset++) items[start + offset] = run[offset];
    yield;
  }
  let from = items;
  let to = items.slice();
  for (let width = RUN_LENGTH; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      const middle = Math.min(start + width, length);
      const end = Math.min(middle + width, length);
      const inOrder = middle === end || compare(from[middle - 1], from[middle]) <= 0;
      let left = start;
      let right = middle;
      const fill = (first: number, last: number): void => {
        for (let at = first; at < last; at++) {
          const takesLeft = left < middle && (inOrder || right === end || compare(from[left], from[right]) <= 0);
          to[at] = takesLeft ? from[left++] : from[right++];
        }
      };
      for (let at = start; at < end; at += RUN_LENGTH) {
        fill(at, Math.min(at + RUN_LENGTH, end));
        yield;
      }
    }
    [from, to] = [to, from];
  }
  return from;
}
