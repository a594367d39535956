/** The fewest edits that turn one word into the other. An edit adds, drops or changes a letter, or swaps two neighbours. */
export function editDistance(left: string, right: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: right.length + 1 }, (_, column) => column);
  for (let row = 1; row <= left.length; row++) {
    const costs = [row];
    for (let column = 1; column <= right.length; column++) {
      const changed = last[column - 1] + (left[row - 1] === right[column - 1] ? 0 : 1);
      const isSwap =
        row > 1 && column > 1 && left[row - 1] === right[column - 2] && left[row - 2] === right[column - 1];
      const swapped = isSwap ? beforeLast[column - 2] + 1 : Infinity;
      costs.push(Math.min(changed, swapped, last[column] + 1, costs[column - 1] + 1));
    }
    [beforeLast, last] = [last, costs];
  }
  return last[right.length];
}
