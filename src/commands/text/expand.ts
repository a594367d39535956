import { defineCommand } from '../define.js';
import { eachInput } from '../inputs.js';
import { bareNumberMeans } from './lib/bare-number.js';
import { ByteBuilder, wordsOf } from './lib/byte-builder.js';
import { parseTabStops, TAB_LIST_HELP } from './lib/tab-stops.js';

const [BACKSPACE, TAB, NEWLINE, SPACE] = [8, 9, 10, 32];

export default defineCommand({
  name: 'expand',
  summary: 'turn tabs into spaces',
  usage: '[OPTION]... [FILE]...',
  description: TAB_LIST_HELP,
  options: {
    initial: { short: 'i', help: 'change only the tabs that indent a line' },
    tabs: { short: 't', value: 'LIST', multiple: true, help: 'set the tab stops, by default every 8 columns' },
  },
  rewrite: bareNumberMeans('t'),
  run(ctx, { options, operands }) {
    const nextStop = parseTabStops(options.tabs);
    const out = new ByteBuilder();
    let column = 0;
    let converting = true;
    /** Stops early if the output is full, and says how far it got. */
    function expand(bytes: Uint8Array, from: number): number {
      const source = { bytes, words: wordsOf(bytes) };
      let copied = from;
      for (let at = from; at < bytes.length; at++) {
        const byte = bytes[at];
        if (byte === TAB && converting) {
          const stop = nextStop(column) ?? column + 1;
          out.copyFrom(source, copied, at);
          out.repeat(SPACE, stop - column);
          column = stop;
          copied = at + 1;
          if (out.full) return copied;
          continue;
        }
        column = byte === NEWLINE ? 0 : byte === BACKSPACE ? Math.max(0, column - 1) : column + 1;
        if (options.initial && byte !== SPACE) converting = byte === NEWLINE;
      }
      out.copy(bytes, copied);
      return bytes.length;
    }
    return eachInput(ctx, operands, async (input) => {
      for (let chunk; (chunk = await input.readBytes()); ) {
        for (let at = 0; at < chunk.length; await out.sendTo(ctx.stdout)) at = expand(chunk, at);
      }
    });
  },
});
