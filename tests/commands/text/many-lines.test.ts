// Inputs that are long enough for the ways that take a block of lines at once, in both locales.
import { describe } from 'vitest';
import { concatBytes, encode } from '../../../src/text/bytes.js';
import { seededRandom, testAsGnu } from './gnu-comparison.js';

const PIECES = [
  ...'a b ab A B é É x K M jan 東 😀 0 00 1 9 10 1.5 - . ~ .tar'.split(' '),
  ...[' ', ' ', '  ', '\t', ',', ','],
].map(encode);
const STRAY_BYTES = [0xe9, 0xc3, 0xa0].map((byte) => Uint8Array.of(byte));

/** Lines of which many repeat. */
function lines(seed, count, pieces = PIECES) {
  const random = seededRandom(seed);
  const line = () => [...Array.from({ length: random(8) }, () => pieces[random(pieces.length)]), encode('\n')];
  const distinct = Array.from({ length: count >> 1 }, line);
  return concatBytes(Array.from({ length: count }, () => distinct[random(distinct.length)]).flat());
}

const files = {
  mixed: lines(1, 12_000),
  stray: lines(2, 1000, [...PIECES, ...STRAY_BYTES]).subarray(0, -1),
  short: lines(3, 400),
  edited: lines(3, 400).map((byte, at) =>
    at % 97 === 0 && byte === 0x20 ? 9 : at % 89 === 0 && byte === 0x61 ? 0x41 : byte,
  ),
  words: Array.from({ length: 50 }, (_, index) => `${['é', 'ab', 'B', '東'][index % 4]}${index}\n`).join(''),
};

const BY_LOCALE = String.raw`grep -c 'a.*b' mixed
  grep -vc 'x*jan.*' mixed
  grep -n -B2 -A1 'jan.tar' mixed
  grep -iw é mixed
  grep -x ... mixed
  grep -Ho '[[:alpha:]]*' short
  grep -oE '[0-9]+\.[0-9]+' mixed
  grep -E '([ab]+) \1' mixed
  grep -b '\<ab' short
  grep -Ff words mixed
  grep -iwFf words mixed
  sed s/a./<&>/ mixed
  sed -E 's/([ab]+)([0-9])/\2\1/g; /^$/d; s/ *$/;/' mixed
  sed -n 's/\(.\),/\1\n/p' mixed
  sed -n /é/!p mixed
  sed 's/,/\n/; s/^a/b/' mixed
  sed 's/ *$/-/g' short
  sed y/ab,/b,a/ mixed
  sed 's/[ab]/é\U&/g' short
  sed -n 'H;$!d;x;l' short
  awk '{ n[tolower($1)]++ } END { print length(n), n["é"], n["ab"] }' mixed
  awk -F, -v 'OFS=é' '{ $1 = length($1) substr($2, 2, 2); print }' short
  wc -lwmL mixed`;

describe.each(['C', 'C.UTF-8'])('in the locale %s', (locale) => {
  testAsGnu(files, BY_LOCALE.replace(/^ */gm, `env LC_ALL=${locale} `));
});

testAsGnu(
  files,
  String.raw`env LC_ALL=C grep -n '[^ -~]$' stray
  env LC_ALL=C sed 's/\xe9/e/g; s/.$/[&]/' stray
  env LC_ALL=C awk '{ print toupper($0), NF }' stray
  env LC_ALL=C wc -wL stray
  env LC_ALL=C sed ':a; N; $!ba; =; s/\n/,/g' mixed stray
  env LC_ALL=C sed 'H; $!d; =; G' mixed stray
  sed -n 'H; ${'$'}{=; x; p}' mixed
  wc -wm stray
  sort mixed stray
  sort -ru mixed
  sort -rn mixed
  sort -h mixed
  sort -V mixed
  sort -fu mixed
  sort -t, -k2,2r -k1.2n mixed
  sort -s -k2bM -k1,1dr mixed
  uniq -c -i -w1 mixed
  cut -d, -f2- mixed stray
  cut -c2-4,7- stray
  tr -s ' a' <mixed
  tr -d ', ' <mixed
  tac mixed stray
  nl mixed
  paste short stray
  fold -s -w5 stray
  head -n 11000 mixed
  tail -n +11000 mixed
  diff short edited
  diff -b short edited
  diff -iE short edited
  seq 2147483000 7 2147484000`,
);
