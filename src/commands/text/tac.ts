import { quoteName } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { eachInput } from '../inputs.js';
import { ByteStringWriter, textToByteString, toByteString } from './streams/byte-strings.js';

export default defineCommand({
  name: 'tac',
  summary: 'print files with their lines in reverse order',
  usage: '[OPTION]... [FILE]...',
  options: {
    before: { short: 'b', help: 'the separator starts a record rather than ends it' },
    separator: { short: 's', value: 'STRING', default: '\n', help: 'separate records with STRING, not newline' },
  },
  run(ctx, { options, operands }) {
    const separator = textToByteString(options.separator || '\0');
    const writer = new ByteStringWriter(ctx.stdout);
    async function reverse(text: string): Promise<void> {
      let end = text.length;
      for (let at = end; at >= separator.length && (at = text.lastIndexOf(separator, at - separator.length)) >= 0; ) {
        const start = options.before ? at : at + separator.length;
        writer.write(text.slice(start, end));
        end = start;
        if (writer.full) await writer.flush();
      }
      writer.write(text.slice(0, end));
      await writer.flush();
    }
    return eachInput(ctx, operands, async (input) => reverse(toByteString(await input.readAllBytes())), {
      cannotOpen: (path) => `failed to open ${quoteName(path)} for reading`,
      cannotRead: (path) => `${path}: read error`,
    });
  },
});
