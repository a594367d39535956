// The words of a simple command. Some builtins have arguments that expand in a way of their own.
import { andThen, type MaybeAsync } from '../../kernel/maybe-async.js';
import { singleQuote } from '../../text/quote.js';
import { escapeSubscript } from '../expand/arithmetic.js';
import { type AddFields, addText, compileFields, compileWords, constantField, hasBraces } from '../expand/fields.js';
import { compileKeyText } from '../expand/subscript.js';
import { compileWordText } from '../expand/text.js';
import type { ListEntry } from '../state/assign.js';
import { isAssociative, parseReference } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import type { Word } from '../syntax/ast.js';
import { assignmentHead, compileList } from './assignments.js';
import { findBuiltin } from './find-builtin.js';
import { trace } from './trace.js';

const DECLARES = /^(declare|typeset|local)$/;
const TAKES_ASSIGNMENTS = /^(declare|typeset|local|export|readonly|alias)$/;

/** The `name=(...)` arguments of a declaration, by their place among its arguments. */
export type ListArguments = Map<number, ListEntry[]>;
const listArguments = new WeakMap<string[], ListArguments>();

export const listArgumentsOf = (argv: string[]): ListArguments | undefined => listArguments.get(argv);

/** Declares one array ahead of the rest of its command, short of making it readonly. */
function declareAhead(
  shell: Shell,
  [command, ...args]: string[],
  operand: string,
  entries: ListEntry[],
): MaybeAsync<number> {
  const options = args.filter((arg) => /^[-+]\w/.test(arg) && arg !== '-r').map((arg) => arg.replaceAll('r', ''));
  if (command === 'local' && !shell.variables.functionFrame) return 1;
  return findBuiltin(shell, command)?.(shell, [...options, operand], new Map([[options.length, entries]])) ?? 1;
}

function traceList(shell: Shell, head: string, entries: ListEntry[]): MaybeAsync<void> {
  if (!shell.options.xtrace) return undefined;
  const items = entries.map(
    ({ key, value }) => (key === undefined ? '' : `[${singleQuote(key)}]=`) + singleQuote(value),
  );
  return trace(shell, `${head}(${items.join(' ')})`);
}

/** An argument of `declare` and its like that has the form of an assignment expands as one: whole, and unsplit. */
function compileAssignmentArgument(word: Word, words: Word[]): AddFields | undefined {
  const { assignment } = word;
  if (!assignment || (!assignment.elements && hasBraces(word))) return undefined;
  const head = assignmentHead(assignment);
  if (!assignment.elements) {
    const expand = compileWordText(assignment.value, 'value');
    return addText((shell) => andThen(expand(shell), (value) => head + value));
  }
  const expand = compileList(assignment.elements);
  const operand = assignment.subscript === undefined && !assignment.append ? assignment.name : head;
  // As in `local a=(1 2) count=${#a[@]}`, the later words see the array.
  const isSeen =
    DECLARES.test(words[0].raw) &&
    words.slice(words.indexOf(word) + 1).some((later) => constantField(later) === undefined);
  return (shell, fields) => {
    const associative = fields.some((field) => /^-\w*A/.test(field)) || isAssociative(shell, assignment.name);
    return andThen(expand(shell, associative), (entries) =>
      andThen(
        andThen(traceList(shell, head, entries), () => (isSeen ? declareAhead(shell, fields, operand, entries) : 1)),
        (status) => {
          if (status !== 0)
            listArguments.set(fields, (listArguments.get(fields) ?? new Map()).set(fields.length - 1, entries));
          fields.push(status === 0 ? assignment.name : operand);
        },
      ),
    );
  };
}

/** In `unset map[$key]`, with the name unquoted, the key expands only once and so may hold any text. */
function compileUnsetArgument(word: Word): AddFields | undefined {
  const { name, subscript } = parseReference(word.raw) ?? {};
  if (name === undefined || subscript === undefined) return undefined;
  const usual = compileFields(word);
  return (shell, fields) => {
    if (!isAssociative(shell, name) || shell.shopts.has('assoc_expand_once')) return usual(shell, fields);
    return andThen(compileKeyText(subscript)(shell), (key) => void fields.push(`${name}[${escapeSubscript(key)}]`));
  };
}

export function compileArguments(words: Word[]): (shell: Shell) => MaybeAsync<string[]> {
  const { raw } = words[0];
  if (TAKES_ASSIGNMENTS.test(raw)) return compileWords(words, (word) => compileAssignmentArgument(word, words));
  return compileWords(words, raw === 'unset' ? compileUnsetArgument : undefined);
}
