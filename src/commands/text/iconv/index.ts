import type { Input } from '../../../kernel/io/input.js';
import type { Output } from '../../../kernel/io/output.js';
import { concatBytes, NO_BYTES } from '../../../text/bytes.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { eachInput } from '../../inputs.js';
import { ByteBuilder } from '../lib/byte-builder.js';
import { writeResult } from '../lib/result-file.js';
import { type Charset, CHARSET_NAMES, charsetNamed, ILLEGAL, INCOMPLETE } from './charsets.js';

/** For characters that Unicode does not decompose. Each word is a character and its stand-in. */
const STAND_INS = new Map(
  `ßss æae ÆAE œoe ŒOE øo ØO đd ĐD ðd ÐD þth ÞTH łl ŁL ıi ‘' ’' ‚, “" ”" „,, «<< »>> ‹< ›> ‐- –- —-- −- •o ·. ×x ÷/ ⁄/ ¡! €EUR £GBP ¥JPY ¢c ©(C) ®(R) ™(TM) ±+- µu →-> ←<- ≤<= ≥>= ≠!=`
    .split(' ')
    .map((word) => [word[0], word.slice(1)]),
);

function transliterate(code: number): string {
  const char = String.fromCodePoint(code);
  const parts = char.normalize('NFKD').replace(/\p{Mn}/gu, '');
  const plain = STAND_INS.get(char) ?? parts.replace(/^(.+)⁄(.+)$/, ' $1/$2 ');
  return /^[ -~]*$/.test(plain) ? plain : '?';
}

/** `emit` says whether it could write the character. */
async function convert(
  input: Input,
  output: Output,
  source: Charset,
  emit: (code: number, out: ByteBuilder) => boolean,
  skips: () => boolean,
): Promise<void> {
  const out = new ByteBuilder();
  let [held, position] = [NO_BYTES, 0];
  for (let chunk; (chunk = await input.readBytes()); await out.sendTo(output)) {
    const bytes = concatBytes([held, chunk]);
    let at = 0;
    while (at < bytes.length) {
      const [code, length] = source.read(bytes, at);
      if (code === INCOMPLETE) break;
      if (code !== undefined && (code === ILLEGAL || !emit(code, out)) && !skips()) {
        await out.sendTo(output);
        throw new CommandError(`illegal input sequence at position ${position + at}`);
      }
      at += length;
    }
    [held, position] = [bytes.subarray(at), position + at];
  }
  if (held.length > 0) throw new CommandError('incomplete character or shift sequence at end of buffer');
}

export default defineCommand({
  name: 'iconv',
  summary: 'convert text from one encoding to another',
  usage: '[OPTION]... [FILE]...',
  description: `It knows Unicode's encodings and the common ones of a byte a character. After the name for -t, //IGNORE is -c
but exits with 1 if anything was left out,
and //TRANSLIT drops accents, spells out common signs, and puts ? for anything else that the encoding lacks.`,
  options: {
    fromCode: { short: 'f', value: 'NAME', default: 'UTF-8', help: 'the encoding of the input' },
    toCode: { short: 't', value: 'NAME', default: 'UTF-8', help: 'the encoding of the output' },
    skip: { short: 'c', long: false, help: 'leave out what cannot be converted' },
    list: { short: 'l', help: 'list the encodings' },
    output: { short: 'o', value: 'FILE', help: 'write to FILE' },
    silent: { short: 's', help: 'has no effect, since there are no warnings' },
  },
  shortForms: { help: '?', version: 'V' },
  refused: '--verbose --usage',
  async run(ctx, { options, operands }) {
    if (options.list) return ctx.stdout.writeAll(CHARSET_NAMES, '//\n');
    const [[from], [to, ...modes]] = [options.fromCode, options.toCode].map((name) =>
      name.toUpperCase().split(/\/\/|,/),
    );
    const open = (name: string, role: string): Charset => {
      const charset = charsetNamed(name || 'UTF-8');
      if (!charset) throw new UsageError(`conversion ${role} \`${name}' is not supported`);
      return charset;
    };
    open(from, 'from');
    const target = open(to, 'to');
    const emit = (code: number, out: ByteBuilder): boolean =>
      target.write(code, out) ||
      (modes.includes('TRANSLIT') &&
        Array.from(transliterate(code)).every((char) => target.write(char.charCodeAt(0), out)));
    let hasSkipped = false;
    const skips = (): boolean => (hasSkipped = options.skip || modes.includes('IGNORE'));
    const status = await writeResult(ctx, options.output, (output) =>
      eachInput(ctx, operands, (input) => convert(input, output, open(from, 'from'), emit, skips), {
        cannotOpen: (path) => `cannot open input file \`${path}'`,
      }),
    );
    if (hasSkipped && !options.skip) throw new CommandError('illegal input sequence');
    return status;
  },
});
