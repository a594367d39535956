import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { ByteStringWriter, LineCursor, readByteLines, textToByteString } from './lib/byte-strings.js';

const ESCAPES: Record<string, string> = { 0: '', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

function parseDelimiters(list: string): string[] {
  return (list.match(/\\.|./gsu) ?? ['']).map((item) => {
    if (item === '\\') throw new CommandError(`delimiter list ends with an unescaped backslash: ${list}`);
    return item.startsWith('\\') ? (ESCAPES[item[1]] ?? textToByteString(item.slice(1))) : textToByteString(item);
  });
}

async function pasteSideBySide(
  ctx: ToolContext,
  paths: string[],
  delimiters: string[],
  lineEnd: string,
): Promise<void> {
  const writer = new ByteStringWriter(ctx.stdout);
  const stdin = new LineCursor(ctx.stdin, lineEnd);
  const cursors = paths.map((path) =>
    path === '-'
      ? stdin
      : new LineCursor(
          orFail(quoteNameIfNeeded(path), () => ctx.openInput(path)),
          lineEnd,
        ),
  );
  for (;;) {
    let row = '';
    let ended = true;
    for (let index = 0; index < cursors.length; index++) {
      const cursor = cursors[index];
      const line = cursor.ended ? null : (cursor.take() ?? (await cursor.read(writer)));
      ended &&= line === null;
      row += (line ?? '') + (index === cursors.length - 1 ? lineEnd : delimiters[index % delimiters.length]);
    }
    if (ended) return writer.flush();
    writer.write(row);
  }
}

export default defineCommand({
  name: 'paste',
  summary: 'put the lines of files side by side',
  usage: '[OPTION]... [FILE]...',
  options: {
    delimiters: { short: 'd', value: 'LIST', default: '\t', help: 'use the characters of LIST in turn, not tabs' },
    serial: { short: 's', help: 'make one line of each file instead' },
    zeroTerminated: { short: 'z', help: 'lines end with NUL, not newline' },
  },
  run(ctx, { options, operands }) {
    const delimiters = parseDelimiters(options.delimiters);
    const lineEnd = options.zeroTerminated ? '\0' : '\n';
    if (!options.serial) return pasteSideBySide(ctx, operands.length > 0 ? operands : ['-'], delimiters, lineEnd);
    const writer = new ByteStringWriter(ctx.stdout);
    return eachInput(ctx, operands, async (input) => {
      for (let count = 0, lines; (lines = await readByteLines(input, lineEnd)); await writer.flush()) {
        for (const line of lines)
          writer.write(count++ === 0 ? line : delimiters[(count - 2) % delimiters.length] + line);
      }
      ctx.stdout.write(lineEnd);
    });
  },
});
