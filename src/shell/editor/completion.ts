// What Tab offers: commands, paths, variables, options, and the arguments that some builtins take.
import type { OptionHint } from '../../kernel/kernel.js';
import { isProgram } from '../../kernel/process/programs.js';
import { backslashQuote } from '../../text/quote.js';
import { COMPLETIONS } from '../completion/actions.js';
import { findBuiltin } from '../interp/find-builtin.js';
import { tildeDirectory } from '../expand/tilde.js';
import { readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import type { Completion } from './editor.js';
import { completeAsProgrammed } from './programmed-completion.js';
import { commonPrefix, type RoughWord, splitWords } from './words.js';

interface Candidate {
  name: string;
  /** What follows it when it is the only one. */
  suffix: string;
  help?: string;
}

const words = (text: string): Set<string> => new Set(text.split(' '));

/** The words after which a command's name comes. */
const PREFIXES = words(
  '! { if then elif else while until do time exec command builtin defer transaction env xargs watch nohup sudo',
);
const ARGUMENTS: [commands: Set<string>, kind: string][] = [
  [words('cd pushd rmdir'), 'directory'],
  [words('type which man help hash whatis'), 'command'],
  [words('unset export readonly declare local printenv'), 'variable'],
  [words('alias unalias'), 'alias'],
  [words('shopt'), 'shopt'],
  [words('su id groups passwd'), 'user'],
];

const isRedirection = ({ text, isOperator }: RoughWord): boolean => isOperator && /[<>]/.test(text);

/** The name and arguments of the command that `before` ends in. There are none yet where a name would come next. */
function currentCommand(before: RoughWord[]): string[] {
  const own = before.slice(before.findLastIndex((word) => word.isOperator && !isRedirection(word)) + 1);
  const argv = own.filter((word, index) => !word.isOperator && !own[index - 1]?.isOperator).map(({ text }) => text);
  const start = argv.findIndex((word) => !PREFIXES.has(word) && !/^(\w+=|-)/.test(word));
  return start < 0 ? [] : argv.slice(start);
}

/** The text that a word stands for, with its tilde and plain variables expanded, and the quote that it leaves open. */
function interpret(shell: Shell, word: string): { value: string; quote: string } {
  let quote = '';
  let value = '';
  for (const [piece] of word.matchAll(/^~[\w-]*(?=\/)|\$\w+|\$\{\w+\}|\\[^"']?|[^]/g)) {
    if (value.endsWith('\0')) value = value.slice(0, -1) + piece;
    else if (piece === quote) quote = '';
    else if (quote === "'") value += piece;
    else if (quote === '' && (piece === '"' || piece === "'")) quote = piece;
    // A lone backslash stands before a quote, and a NUL holds its place until that comes.
    else if (piece === '\\') value += '\0';
    else if (piece[0] === '\\') value += quote === '' || /[$`\\]/.test(piece[1]) ? piece[1] : piece;
    else if (piece[0] === '~' && word[piece.length] === '/') value += tildeDirectory(shell, piece.slice(1)) ?? piece;
    else value += /^\$./.test(piece) ? (readScalar(shell, piece.replace(/\W/g, '')) ?? '') : piece;
  }
  return { value: value.replace('\0', ''), quote };
}

function escapeWithin(quote: string, text: string): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  if (quote === '"') return text.replace(/["$`\\]/g, '\\$&').replaceAll('!', '"\\!"');
  return text && backslashQuote(text);
}

type Fold = (name: string) => string;

const foldFor = ({ keymap }: Shell): Fold =>
  keymap?.variables.get('completion-ignore-case') === 'on' ? (name) => name.toLowerCase() : (name) => name;

/** Goes on from `typed` as far as the candidates agree. */
function choose(text: string, typed: string, quote: string, offered: Candidate[], fold: Fold): Completion | undefined {
  const matching = new Map(
    offered.filter(({ name }) => fold(name).startsWith(fold(typed))).map((item) => [item.name, item]),
  );
  const candidates = [...matching.values()].sort((a, b) => a.name.localeCompare(b.name, 'en'));
  if (candidates.length === 0) return undefined;
  const [{ suffix }] = candidates;
  const ending = candidates.length > 1 ? '' : (suffix === ' ' ? quote : '') + suffix;
  const shared = candidates[0].name.slice(0, commonPrefix([...matching.keys()].map(fold)).length);
  const written = escapeWithin(quote, typed);
  // Where case is ignored, what was typed takes the case of the name.
  const recases = !shared.startsWith(typed) && text.endsWith(written);
  return {
    from: text.length - (recases ? written.length : 0),
    text: escapeWithin(quote, shared.slice(recases ? 0 : typed.length)) + ending,
    items: candidates.map(({ name, suffix: mark, help }) => ({ label: mark === '/' ? `${name}/` : name, help })),
  };
}

const plain = (names: readonly string[], suffix = ' '): Candidate[] => names.map((name) => ({ name, suffix }));

function pathCandidates(shell: Shell, path: string, kind: string): Candidate[] {
  const { vfs } = shell.process;
  const nameStart = path.lastIndexOf('/') + 1;
  const fold = foldFor(shell);
  const dots = path.slice(nameStart) === '..' ? [path] : [];
  return [...COMPLETIONS.file(shell, path), ...dots].flatMap((entry) => {
    if (!fold(entry).startsWith(fold(path)) || (entry[nameStart] === '.' && path.length === nameStart)) return [];
    const isDirectory = vfs.tryStat(entry)?.type === 'directory';
    const wanted = isDirectory || kind === 'file' || (kind === 'command' && isProgram(vfs, entry));
    return wanted ? [{ name: entry.slice(nameStart), suffix: isDirectory ? '/' : ' ' }] : [];
  });
}

/** A builtin declares its options only in the synopsis of its help. */
async function optionsOf(shell: Shell, name: string): Promise<OptionHint[]> {
  const { commands } = shell.process.kernel;
  if (!findBuiltin(shell, name)) return commands.optionHints(name.slice(name.lastIndexOf('/') + 1)).catch(() => []);
  const [synopsis = '', , ...details] = (await import('../builtins/help-topics.js')).TOPICS[name] ?? [];
  const spellings = [synopsis, ...details].join(' ').match(/(?<![\w-])(--[a-z-]+|-\+?[a-zA-Z]+)/g) ?? [];
  return spellings
    .flatMap((option) => (option[1] === '-' ? option : (option.match(/\w/g) ?? []).map((letter) => `-${letter}`)))
    .map((option) => ({ name: option, help: '', takesValue: false }));
}

/** Completes the word that `text`, which is all that lies before the cursor, ends in. */
export async function complete(shell: Shell, text: string): Promise<Completion | undefined> {
  const before = splitWords(text, true);
  const last = before.at(-1);
  const word = last && !last.isOperator && last.start + last.text.length === text.length ? before.pop()?.text : '';
  const { value, quote } = interpret(shell, word ?? '');
  const offer = (typed: string, candidates: Candidate[]): Completion | undefined =>
    choose(text, typed, quote, candidates, foldFor(shell));
  const offerPaths = (path: string, kind: string): Completion | undefined =>
    offer(path.slice(path.lastIndexOf('/') + 1), pathCandidates(shell, path, kind));

  const variable = quote === "'" ? null : /(?<!\\)\$(\{?)(\w*)$/.exec(word ?? '');
  if (variable) {
    const isDirectory = (name: string): boolean =>
      /^\/.*[^/]$/.test(readScalar(shell, name) ?? '') &&
      shell.process.vfs.tryStat(readScalar(shell, name) ?? '')?.type === 'directory';
    const names = COMPLETIONS.variable(shell, '').filter((name) => name.startsWith(variable[2]));
    return offer(
      variable[2],
      names.map((name) => ({ name, suffix: variable[1] ? '}' : isDirectory(name) ? '/' : ' ' })),
    );
  }
  if (word === '~') return { from: text.length, text: '/', items: [] };
  const previous = before.at(-1);
  if (previous && isRedirection(previous)) return offerPaths(value, 'file');

  const [name, ...args] = currentCommand(before);
  const programmed =
    name === undefined ? 'default' : await completeAsProgrammed(shell, text, [name, ...args, word ?? '']);
  if (programmed !== 'default') return programmed;
  const command = name ?? (value[0] === '-' ? before.findLast((other) => PREFIXES.has(other.text))?.text : undefined);
  const mayBeOption = command && !args.includes('--') && (value[0] === '-' || previous?.text[0] === '-');
  const options = mayBeOption ? await shell.process.waitFor(optionsOf(shell, command)) : [];
  const assignment = /^([\w-]+)=/.exec(word ?? '');
  if (assignment) {
    const choices = options.find((option) => option.name.replace('=', '') === assignment[1])?.choices;
    const rest = interpret(shell, (word ?? '').slice(assignment[0].length)).value;
    return choices ? offer(rest, plain(choices)) : offerPaths(rest, 'file');
  }
  const choices = options.find(
    (option) => option.takesValue && option.name.replace('=', '') === previous?.text,
  )?.choices;
  if (choices) return offer(value, plain(choices));
  if (value[0] === '-' && options.length > 0) {
    return offer(
      value,
      options.map((option) => ({ ...option, suffix: option.name.endsWith('=') ? '' : ' ' })),
    );
  }
  const kind = name === undefined ? 'command' : (ARGUMENTS.find(([commands]) => commands.has(name))?.[1] ?? 'file');
  if (kind === 'file' || kind === 'directory' || value.includes('/')) return offerPaths(value, kind);
  return offer(value, plain(COMPLETIONS[kind](shell, value))) ?? offerPaths(value, 'directory');
}
