// Any input may give an error message. None may give a JavaScript error or hang.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createSandbox } from '../support/sandbox.js';

const INTERNAL =
  /TypeError|RangeError|internal error|is not a function|Cannot read|Cannot convert|Cannot mix|not iterable|call stack|Invalid (string|array|count|code|time)|undefined|NaN|\[object/;
const soup = (tokens) =>
  fc.array(fc.constantFrom(...tokens), { minLength: 1, maxLength: 12, size: 'max' }).map((parts) => parts.join(''));
const words = (text) => [...text.split(' '), ' ', ' '];

const ARITHMETIC = words(
  '0 1 7 64 08 0x1f 2#10 65#1 9223372036854775807 x y a[1] a[ ] + - * / % ** << >> = += ++ -- ( ) ? : , ! ~ && || & | ^ < == $ . é',
);
const PRINTF = words(
  "% % % % s d x c b q Q f e g a u o n (%F)T ( ) * . - + # 0 5 99999 l h ' \\ \\x \\u \\U \\c \\0 $ é",
);
const SHELL = words(
  "echo x a 1 $x ${ } $( ) $(( )) (( ( { [[ ]] [ ] if then fi for in do done case esac ;; ; ; | && < > 2>&1 <<E E <<< \" ' ` \\ # = += @ * ! % / : - ^ , ~ $' <( =~ @( f() declare -A unset eval é",
).concat('\n', ' ', ' ', ' ');

test.each([
  ['arithmetic', ARITHMETIC, 'x=3 y=x+1 a=(1 y); echo $((INPUT))'],
  ['printf', PRINTF, 'printf -- "$INPUT" 5 -1.5 text "\'é" 1e400 ""; env printf "$INPUT" 5 -1.5 text'],
  ['the shell', SHELL, '(x=text a=(1 2); eval "$INPUT") </dev/null'],
])(
  '%s survives any input',
  async (_name, tokens, script) => {
    const sandbox = await createSandbox();
    for (const INPUT of fc.sample(soup(tokens), {
      seed: Number(process.env.SEED ?? 1),
      numRuns: Number(process.env.ROUNDS ?? 2000),
    })) {
      const { exitCode, stderr } = await sandbox.commands.run(script, { env: { INPUT }, timeout: 20_000 });
      expect(exitCode, INPUT).not.toBe(124);
      expect(stderr, INPUT).not.toMatch(INTERNAL);
    }
  },
  600_000,
);
