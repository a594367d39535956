// Tab, for a command that `complete` has been told about.
import { backslashQuote } from '../../text/quote.js';
import { basename } from '../../text/path.js';
import { DEFAULT_NAME } from '../completion/builtins.js';
import { generateCompletions } from '../completion/generate.js';
import { BuiltinError } from '../errors.js';
import type { Shell } from '../state/shell.js';
import type { Completion } from './editor.js';
import { commonPrefix } from './words.js';

/** Outside quotes, bash makes words of their own of `=` and `:`. */
const splitAtBreaks = (word: string): string[] =>
  word === '' || /["'\\]/.test(word) ? [word] : word.split(/([=:]+)/).filter(Boolean);

/**
 * `argv` is the command that `text` ends in, with the word to complete last. It gives `'default'` where the
 * shell's own completion should be tried.
 */
export async function completeAsProgrammed(
  shell: Shell,
  text: string,
  argv: string[],
): Promise<Completion | 'default' | undefined> {
  const [command] = argv;
  const spec = [command, basename(command), DEFAULT_NAME].map((name) => shell.completions?.get(name)).find(Boolean);
  if (!spec || !shell.shopts.has('progcomp')) return 'default';
  const words = argv.flatMap(splitAtBreaks);
  const word = /^[=:]*$/.test(words[words.length - 1]) ? '' : words[words.length - 1];
  const options = new Set(spec.options);
  let matches: string[];
  shell.completing = { command, options };
  try {
    const request = { command, word: word.replace(/\\(.)/g, '$1'), line: argv.join(' '), words };
    matches = [...new Set(await generateCompletions(shell, { ...spec, options }, request))];
  } catch (error) {
    if (!(error instanceof BuiltinError)) throw error;
    shell.complain(`completion: ${error.message}`);
    return undefined;
  } finally {
    shell.completing = undefined;
  }
  if (matches.length === 0) return options.has('default') || options.has('bashdefault') ? 'default' : undefined;
  if (!options.has('nosort')) matches.sort();

  const areFiles =
    ['filenames', 'dirnames', 'plusdirs'].some((name) => options.has(name)) ||
    ['file', 'directory'].some((name) => spec.actions.has(name));
  const common = commonPrefix(matches);
  const shared = areFiles && common !== '' && !options.has('noquote') ? backslashQuote(common) : common;
  const isDirectory = areFiles && shell.process.vfs.tryStat(common)?.type === 'directory';
  const ending = isDirectory ? '/'.repeat(Number(!common.endsWith('/'))) : options.has('nospace') ? '' : ' ';
  return {
    from: text.length - word.length,
    text: matches.length === 1 ? shared + ending : shared.length > word.length ? shared : word,
    items: matches.map((label) => ({ label })),
  };
}
