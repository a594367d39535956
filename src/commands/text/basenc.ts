import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { lastGiven } from '../options.js';
import { BASE32, BASE64 } from './lib/radix-codec.js';
import { RADIX_OPTIONS, runRadix } from './lib/radix-command.js';

const ALPHABETS: Record<string, string> = {
  base64: BASE64,
  base64url: `${BASE64.slice(0, -2)}-_`,
  base32: BASE32,
  base32hex: '0123456789ABCDEFGHIJKLMNOPQRSTUV',
  base16: '0123456789ABCDEF',
  base2msbf: '01',
};

export default defineCommand({
  name: 'basenc',
  summary: 'encode or decode in a chosen base',
  usage: 'ENCODING [OPTION]... [FILE]',
  operands: { max: 1 },
  options: {
    base64: { help: 'as base64 does' },
    base64url: { help: 'the same, with - and _ for + and /' },
    base32: { help: 'as base32 does' },
    base32hex: { help: 'the same, with 0 to 9 and A to V' },
    base16: { help: 'hexadecimal' },
    base2msbf: { help: 'bits, the highest first' },
    ...RADIX_OPTIONS,
  },
  refused: '--base2lsbf --z85',
  run(ctx, { options, operands, given }) {
    const encoding = lastGiven(given, ...Object.keys(ALPHABETS));
    if (!encoding) throw new UsageError('missing encoding type');
    return runRadix(ctx, ALPHABETS[encoding], options, operands);
  },
});
