// What ripgrep's arguments ask for, where its WASI build needs help or cannot do it.
import type { Command } from '../../kernel/process/command.js';
import { FileInput } from '../../kernel/io/input.js';

const SHORT_WITH_VALUE = /[efEmjgdtTABCMr]/;
const LONG_WITH_VALUE = new Set(
  (
    'regexp file pre pre-glob dfa-size-limit encoding engine max-count regex-size-limit threads glob iglob ' +
    'ignore-file max-depth maxdepth max-filesize type type-not type-add type-clear after-context before-context ' +
    'color colors context context-separator field-context-separator field-match-separator hostname-bin ' +
    'hyperlink-format max-columns path-separator replace sort sortr generate'
  ).split(' '),
);
const SEARCHES_NOTHING = ['files', 'type-list', 'generate'];

/** Built for WASI, ripgrep never notices that its input is a pipe or a file. This names it `-` where it would have. */
export function readingPipedInput(ripgrep: Command): Command {
  return (ctx) => {
    const piped = ctx.stdin instanceof FileInput && ctx.stdin.file.stat().special !== 'character';
    if (piped && namesNoPath(ctx.args)) ctx.args.push('-');
    return ripgrep(ctx);
  };
}

/** The option, if any, by which ripgrep would start a program. Its WASI build cannot, and would just find nothing. */
export function optionThatRunsAProgram(args: string[]): string | undefined {
  for (let index = 0; index < args.length && args[index] !== '--'; index++) {
    const arg = args[index];
    if (!/^-./.test(arg)) continue;
    const { name, takesNext } = readOption(arg);
    if (name === 'search-zip' || (name === 'pre' && arg !== '--pre=')) return `--${name}`;
    if (!arg.startsWith('--') && arg.split(SHORT_WITH_VALUE, 1)[0].includes('z')) return '-z';
    if (takesNext) index++;
  }
  return undefined;
}

function namesNoPath(args: string[]): boolean {
  let operands = 0;
  let patternIsOption = false;
  for (let index = 0; index < args.length; index++) {
    const arg = args[index];
    if (arg === '--') {
      operands += args.length - index - 1;
      break;
    }
    if (!/^-./.test(arg)) {
      operands++;
      continue;
    }
    const { name, takesNext } = readOption(arg);
    if (SEARCHES_NOTHING.includes(name) || (takesNext && ++index === args.length)) return false;
    if (name === 'f' || name === 'file') {
      if (takesNext ? args[index] === '-' : /[f=]-$/.test(arg)) return false;
    }
    patternIsOption ||= ['e', 'f', 'regexp', 'file'].includes(name);
  }
  return operands === (patternIsOption ? 0 : 1);
}

/** In a group of short options, the name is that of the one with a value. */
function readOption(arg: string): { name: string; takesNext: boolean } {
  if (arg.startsWith('--')) {
    const [name] = arg.slice(2).split('=');
    return { name, takesNext: LONG_WITH_VALUE.has(name) && !arg.includes('=') };
  }
  const at = arg.search(SHORT_WITH_VALUE);
  return { name: arg[at] ?? '', takesNext: at === arg.length - 1 };
}
