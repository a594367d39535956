import { byteLength } from '../../text/bytes.js';
import { defineCommand } from '../define.js';
import { bareNumberMeans } from './lib/bare-number.js';
import { filterLines } from './lib/line-filter.js';
import { parseTabStops, TAB_LIST_HELP } from './lib/tab-stops.js';

type NextStop = ReturnType<typeof parseTabStops>;

/** The shortest way to write a run of blanks that starts at `start`, and the column that it reaches. */
function compress(blanks: string, start: number, nextStop: NextStop): { text: string; column: number } {
  let text = '';
  let column = start;
  let spaces = 0;
  for (let at = 0; at < blanks.length; at++) {
    const stop = nextStop(column);
    if (stop === undefined) return { text: at === 1 && start > 0 ? blanks : text + blanks.slice(at), column };
    column = blanks[at] === '\t' ? stop : column + 1;
    spaces++;
    if (column < stop) continue;
    text += '\t';
    spaces = 0;
  }
  return { text: blanks === ' ' && start > 0 ? blanks : text + ' '.repeat(spaces), column };
}

export default defineCommand({
  name: 'unexpand',
  summary: 'turn spaces into tabs',
  usage: '[OPTION]... [FILE]...',
  description: TAB_LIST_HELP,
  options: {
    all: { short: 'a', help: 'change all runs of blanks, not just the indentation' },
    firstOnly: { help: 'change only the indentation, even with -a or -t' },
    tabs: { short: 't', value: 'LIST', multiple: true, help: 'set the tab stops, and turn on -a' },
  },
  rewrite: bareNumberMeans('t'),
  run(ctx, { options, operands }) {
    const nextStop = parseTabStops(options.tabs);
    const everywhere = (options.all || options.tabs.length > 0) && !options.firstOnly;
    // A single space never changes, so it is passed over with the text around it.
    const runs = everywhere ? /([ \t]+)|[\b]|[^ \t\b]+(?: [^ \t\b]+){0,1000}/g : /^([ \t]+)|.+/gs;
    return filterLines(ctx, operands, function* (line, ending) {
      let column = 0;
      for (const [run, blanks] of line.matchAll(runs)) {
        const after = blanks
          ? compress(blanks, column, nextStop)
          : { text: run, column: run === '\b' ? column - 1 : column + byteLength(run) };
        column = Math.max(0, after.column);
        yield after.text;
      }
      yield ending;
    });
  },
});
