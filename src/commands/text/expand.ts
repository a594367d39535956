import { CHUNK_BYTES } from '../../kernel/io/open-file.js';
import { defineCommand } from '../define.js';
import { eachInput } from '../inputs.js';
import { bareNumberMeans } from './lib/bare-number.js';
import { ByteBuilder } from './lib/byte-builder.js';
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
    return eachInput(ctx, operands, async (input) => {
      for (let chunk; (chunk = await input.readBytes()); await out.sendTo(ctx.stdout)) {
        for (const byte of chunk) {
          if (byte === TAB && converting) {
            const stop = nextStop(column) ?? column + 1;
            out.repeat(SPACE, stop - column);
            column = stop;
            if (out.length > CHUNK_BYTES) await out.sendTo(ctx.stdout);
            continue;
          }
          out.byte(byte);
          column = byte === NEWLINE ? 0 : byte === BACKSPACE ? Math.max(0, column - 1) : column + 1;
          if (options.initial && byte !== SPACE) converting = byte === NEWLINE;
        }
      }
    });
  },
});
