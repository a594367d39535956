import { shellQuote } from '../../text/quote.js';
import { escapeGlob } from '../../text/glob.js';
import { BuiltinError } from '../errors.js';
import { globFor } from '../expand/operations.js';
import { expandPathnames } from '../expand/pathnames.js';
import { FieldSink } from '../expand/sinks.js';
import { compileEmit } from '../expand/text.js';
import { bindTemporary } from '../interp/assignments.js';
import { callFunction } from '../interp/functions.js';
import { assignValues, unsetVariable } from '../state/assign.js';
import { listOf, valueOf } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { parseWordText } from '../syntax/parser.js';
import { COMPLETIONS } from './actions.js';
import type { CompletionSpec } from './spec.js';

export interface CompletionRequest {
  command: string;
  /** The one to complete. */
  word: string;
  /** The command's text up to the cursor, and its words. `compgen` has neither. */
  line: string;
  words: string[];
}

async function expandWordList(shell: Shell, list: string): Promise<string[]> {
  const words: string[] = [];
  const sink = new FieldSink(shell, words);
  const { noglob } = shell.options;
  shell.options.noglob = true;
  try {
    await compileEmit(parseWordText(list), 'operand')(shell, sink);
    sink.endField();
  } finally {
    shell.options.noglob = noglob;
  }
  return words;
}

/** What the function of -F and the command of -C answer. */
async function askPrograms(shell: Shell, { texts }: CompletionSpec, request: CompletionRequest): Promise<string[]> {
  const { command, word, line, words } = request;
  const args = [command, word, words.at(-2) ?? ''];
  const replies: (readonly string[])[] = [];
  const frame = shell.variables.pushFrame('temporary');
  try {
    bindTemporary(shell, frame, 'COMP_LINE', line);
    bindTemporary(shell, frame, 'COMP_POINT', String(Array.from(line).length));
    if (texts.F !== undefined) {
      const definition = shell.functions.get(texts.F);
      if (!definition) throw new BuiltinError(`function \`${texts.F}' not found`);
      bindTemporary(shell, frame, 'COMP_CWORD', String(words.length - 1));
      shell.variables.writableIn(frame, 'COMP_WORDS');
      assignValues(shell, 'COMP_WORDS', [...words]);
      await callFunction(shell, definition, args);
      replies.push(listOf(valueOf(shell, 'COMPREPLY')));
      unsetVariable(shell, 'COMPREPLY');
    }
    if (texts.C !== undefined) {
      const output = await shell.interpreter.compileSubstitution({
        type: 'backquotes',
        source: [texts.C, ...args.map(shellQuote)].join(' '),
        line: shell.line,
      })(shell);
      replies.push(output.split('\n').filter(Boolean));
    }
  } finally {
    shell.variables.popFrame(frame);
  }
  return replies.flat();
}

function filterFor(shell: Shell, filter: string | undefined, word: string): (candidate: string) => boolean {
  if (!filter) return () => true;
  const negated = filter[0] === '!' && !(filter[1] === '(' && shell.shopts.has('extglob'));
  const pattern = filter
    .slice(Number(negated))
    .replace(/\\.|&/g, (piece) => (piece === '&' ? escapeGlob(word) : piece));
  return (candidate) => globFor(shell, pattern).test(candidate) === negated;
}

export async function generateCompletions(
  shell: Shell,
  spec: CompletionSpec,
  request: CompletionRequest,
): Promise<string[]> {
  const { actions, options, texts } = spec;
  const { word } = request;
  const matching = (names: readonly string[]): string[] => names.filter((name) => name.startsWith(word));
  const from = (action: string): string[] => matching(COMPLETIONS[action](shell, word));
  const found = [
    ...Object.keys(COMPLETIONS).flatMap((action) => (actions.has(action) ? from(action) : [])),
    ...((texts.G && expandPathnames(shell, texts.G, texts.G)) || []),
    ...matching(await expandWordList(shell, texts.W ?? '')),
    ...(await askPrograms(shell, spec, request)),
  ]
    .filter(filterFor(shell, texts.X, word))
    .map((candidate) => `${texts.P ?? ''}${candidate}${texts.S ?? ''}`);
  const wantsDirectories = options.has('plusdirs') || (options.has('dirnames') && found.length === 0);
  return wantsDirectories ? [...found, ...from('directory')] : found;
}
