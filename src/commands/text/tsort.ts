import { wordsOf } from './lib/words.js';
import { bytesOfText } from '../../kernel/memory.js';
import { detached } from '../../text/ropes.js';
import { LimitError } from '../../kernel/limits.js';
import { compareBytewise } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { sortInSteps } from './lib/merge-sort.js';
import { runSteps } from './lib/steps.js';

const LINK_BYTES = 16;
const ITEM_WITH_LISTS_BYTES = 400;

interface Item {
  readonly name: string;
  readonly before: Item[];
  readonly after: Item[];
  /** How many of those before it have yet to be printed. */
  waiting: number;
}

/** Walks back from an item that is stuck until it comes round, and cuts the link that closed the loop. */
function breakLoop(stuck: Item): Item[] {
  const path = new Set<Item>();
  let item = stuck;
  for (; !path.has(item); item = item.before.find(({ waiting }) => waiting > 0) as Item) path.add(item);
  const [first, ...rest] = [...path].slice([...path].indexOf(item));
  first.before.splice(first.before.indexOf(rest[0]), 1);
  rest[0].after.splice(rest[0].after.indexOf(first), 1);
  first.waiting--;
  return [first, ...rest.reverse()];
}

function* inOrder(items: Item[], onLoop: (loop: Item[]) => void): Generator<void, string[]> {
  const ready = items.filter(({ waiting }) => waiting === 0);
  for (let done = 0, stuck = 0; done < items.length; yield) {
    if (done < ready.length) {
      for (const next of ready[done++].after.toReversed()) if (--next.waiting === 0) ready.push(next);
      continue;
    }
    while (items[stuck].waiting === 0) stuck++;
    const loop = breakLoop(items[stuck]);
    onLoop(loop);
    if (loop[0].waiting === 0) ready.push(loop[0]);
  }
  return ready.map(({ name }) => name);
}

export default defineCommand({
  name: 'tsort',
  summary: 'put items in an order that respects pairs of them',
  usage: '[FILE]',
  description: 'In each pair of words, the first must come before the second. A loop is reported and broken.',
  operands: { max: 1 },
  run: (ctx, { operands }) =>
    eachInput(ctx, operands, async (input, path) => {
      const items = new Map<string, Item>();
      let [first, links]: [Item | undefined, number] = [undefined, 0];
      for (let text; (text = await input.readText()); ) {
        for (const name of wordsOf(text)) {
          const pause = ctx.tick();
          if (pause) await pause;
          const known = items.get(name);
          ctx.memory.take(known ? LINK_BYTES : ITEM_WITH_LISTS_BYTES + bytesOfText(name));
          const item = known ?? { name: detached(name), before: [], after: [], waiting: 0 };
          if (!known) items.set(item.name, item);
          if (first && first !== item) {
            first.after.push(item);
            item.waiting = item.before.push(first);
          }
          first = first ? undefined : item;
          if (!first && ++links > ctx.limits.arrayLength) throw new LimitError(ctx.limits, 'arrayLength');
        }
      }
      if (first) throw new CommandError(`${path}: input contains an odd number of tokens`);
      let status = 0;
      const onLoop = (loop: Item[]): void => {
        ctx.warn(`${path}: input contains a loop:`);
        for (const { name } of loop) ctx.warn(name);
        status = 1;
      };
      const byName = (a: Item, b: Item): number => compareBytewise(a.name, b.name);
      const sorted = await runSteps(ctx, sortInSteps([...items.values()], byName));
      await ctx.stdout.writeAll(await runSteps(ctx, inOrder(sorted, onLoop)), '\n');
      return status;
    }),
});
