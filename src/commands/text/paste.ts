import type { Input } from '../../kernel/io/input.js';
import { encode, NO_BYTES } from '../../text/bytes.js';
import { quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { eachInput } from '../inputs.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { ByteBuilder } from './lib/byte-builder.js';
import { LineReader } from './lib/line-reader.js';

const ESCAPES: Record<string, string> = { 0: '', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

function parseDelimiters(list: string): Uint8Array[] {
  return (list.match(/\\.|./gsu) ?? ['']).map((item) => {
    if (item === '\\') throw new CommandError(`delimiter list ends with an unescaped backslash: ${list}`);
    return encode(item.startsWith('\\') ? (ESCAPES[item[1]] ?? item.slice(1)) : item);
  });
}

async function pasteSideBySide(
  ctx: ToolContext,
  paths: string[],
  delimiters: Uint8Array[],
  lineEnd: string,
): Promise<void> {
  const out = new ByteBuilder();
  const stdin = new LineReader(ctx.stdin, lineEnd);
  const open = (path: string): Input => orFail(quoteNameIfNeeded(path), () => ctx.openInput(path));
  const readers = paths.map((path) => (path === '-' ? stdin : new LineReader(open(path), lineEnd)));
  const gaps = paths.map((_, index) =>
    index === paths.length - 1 ? encode(lineEnd) : delimiters[index % delimiters.length],
  );
  for (;;) {
    // The gaps of files that have ended are held back, since a row of nothing else is not printed.
    let written = 0;
    for (let index = 0; index < readers.length; index++) {
      const reader = readers[index];
      if (!reader.next()) {
        if (reader.ended) continue;
        await out.sendTo(ctx.stdout);
        if (!(await reader.refill())) continue;
      }
      while (written < index) out.copy(gaps[written++]);
      out.copyFrom(reader.line.source, reader.line.start, reader.line.end);
      out.copy(gaps[written++]);
    }
    if (written === 0) return out.sendTo(ctx.stdout);
    while (written < gaps.length) out.copy(gaps[written++]);
    if (out.full) await out.sendTo(ctx.stdout);
  }
}

async function pasteSerially(ctx: ToolContext, input: Input, delimiters: Uint8Array[], lineEnd: string): Promise<void> {
  const out = new ByteBuilder();
  const reader = new LineReader(input, lineEnd);
  let count = 0;
  function copyLines(): void {
    for (const { line } = reader; reader.next(); count++) {
      out.copy(count === 0 ? NO_BYTES : delimiters[(count - 1) % delimiters.length]);
      out.copyFrom(line.source, line.start, line.end);
    }
  }
  for (; await reader.fill(); await out.sendTo(ctx.stdout)) copyLines();
  ctx.stdout.write(lineEnd);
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
    return eachInput(ctx, operands, (input) => pasteSerially(ctx, input, delimiters, lineEnd));
  },
});
