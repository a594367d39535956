import { andThen, catching, eachInTurn, inSteps, type MaybeAsync } from '../../kernel/maybe-async.js';
import { shellQuote } from '../../text/quote.js';
import { AssignmentError } from '../errors.js';
import { type AddFields, compileFields, hasBraces } from '../expand/fields.js';
import { compileSubscript } from '../expand/subscript.js';
import { compileArithmeticText, compileText, compileWordText, type Text } from '../expand/text.js';
import { assignElement, assignList, assignScalar, converted, type ListEntry } from '../state/assign.js';
import { followNamerefs, isAssociative, readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { EXPORTED, type Frame, INTEGER, READONLY } from '../state/variables.js';
import type { ArrayElement, Assignment, Word } from '../syntax/ast.js';
import { parseArithmeticText, parseWordText } from '../syntax/parser.js';
import { trace } from './trace.js';

export type Assign = (shell: Shell) => MaybeAsync<void>;
export type ExpandList = (shell: Shell, associative: boolean) => MaybeAsync<ListEntry[]>;
type AddEntries = (shell: Shell, entries: ListEntry[]) => MaybeAsync<unknown>;

/** It is even, since an associative array takes its keys and values in pairs. */
const ENTRIES_PER_STEP = 4096;
const ELEMENTS_PER_STEP = 1024;

function addValues(shell: Shell, entries: ListEntry[], values: string[]): void {
  for (const value of values) entries.push({ value });
  shell.checkItems(entries.length);
}

function compileElement({ word, keyed }: ArrayElement, associative: boolean): AddEntries {
  if (keyed && (associative || !hasBraces(word))) {
    const { subscript, append } = keyed;
    const expandKey = associative
      ? compileText(parseWordText(subscript))
      : compileArithmeticText(parseArithmeticText(subscript));
    const expandValue = compileWordText(keyed.value, associative ? 'none' : 'value');
    return (shell, entries) =>
      andThen(expandKey(shell), (key) => andThen(expandValue(shell), (value) => entries.push({ key, append, value })));
  }
  if (associative) {
    const expand = compileWordText(word);
    return (shell, entries) => andThen(expand(shell), (value) => entries.push({ value }));
  }
  const addFields: AddFields = compileFields(word);
  return (shell, entries) => {
    const fields: string[] = [];
    const pending = addFields(shell, fields);
    return pending instanceof Promise
      ? pending.then(() => addValues(shell, entries, fields))
      : addValues(shell, entries, fields);
  };
}

export function compileList(elements: ArrayElement[]): ExpandList {
  const compiled: AddEntries[][] = [];
  return (shell, associative) => {
    const entries: ListEntry[] = [];
    const adders = (compiled[Number(associative)] ??= []);
    const pending = eachInTurn(elements, (element, index) => {
      // An associative array that starts with a plain word takes all of them as keys and values in turn.
      const add = (adders[index] ??= compileElement(
        associative && !elements[0].keyed ? { word: element.word } : element,
        associative,
      ));
      const pause = (index + 1) % ELEMENTS_PER_STEP === 0 ? shell.process.checkpoint() : undefined;
      return pause ? pause.then(() => add(shell, entries)) : add(shell, entries);
    });
    return pending instanceof Promise ? pending.then(() => entries) : entries;
  };
}

/** The part of an assignment up to and with its `=`. */
export function assignmentHead({ name, subscript, append }: Assignment): string {
  return `${name}${subscript === undefined ? '' : `[${subscript}]`}${append ? '+=' : '='}`;
}

/** Expands the value and hands it to `store`, with a trace between if `set -x` is on. */
function withValue(assignment: Assignment, store: (shell: Shell, value: string) => MaybeAsync<void>): Assign {
  const expand: Text = compileWordText(assignment.value, 'value');
  const traced = (shell: Shell, value: string): MaybeAsync<void> => {
    if (!shell.options.xtrace) return store(shell, value);
    return andThen(trace(shell, assignmentHead(assignment) + (value && shellQuote(value))), () => store(shell, value));
  };
  return (shell) => {
    const value = expand(shell);
    return typeof value === 'string' ? traced(shell, value) : value.then((text) => traced(shell, text));
  };
}

/** A long list of plain values goes in a part at a time, with pauses between. */
function assignInSteps(shell: Shell, name: string, entries: ListEntry[], append: boolean): MaybeAsync<void> {
  if (entries.length <= ENTRIES_PER_STEP || entries.some(({ key }) => key !== undefined)) {
    return assignList(shell, name, entries, append);
  }
  function* steps(): Generator<void, void> {
    for (let at = 0; at < entries.length; at += ENTRIES_PER_STEP, yield) {
      assignList(shell, name, entries.slice(at, at + ENTRIES_PER_STEP), append || at > 0);
    }
  }
  return inSteps(shell.process, steps());
}

export function compileAssignment(word: Word): Assign {
  const assignment = word.assignment as Assignment;
  const { name, subscript, append, elements } = assignment;
  const refuse = (problem: string) => (): never => {
    throw new AssignmentError(`${name}[${subscript}]: ${problem}`);
  };
  if (subscript === '') return refuse('bad array subscript');
  if (elements) {
    if (subscript !== undefined) return refuse('cannot assign list to array member');
    const expand = compileList(elements);
    const assign: Assign = (shell) => {
      const entries = expand(shell, isAssociative(shell, name));
      return entries instanceof Promise
        ? entries.then((all) => assignInSteps(shell, name, all, append))
        : assignInSteps(shell, name, entries, append);
    };
    return (shell) => (shell.options.xtrace ? andThen(trace(shell, word.raw), () => assign(shell)) : assign(shell));
  }
  if (subscript === undefined) return withValue(assignment, (shell, value) => assignScalar(shell, name, value, append));
  const locate = compileSubscript(subscript);
  return withValue(assignment, (shell, value) => {
    if ((subscript === '@' || subscript === '*') && !isAssociative(shell, name)) refuse('bad array subscript')();
    return andThen(locate(shell, name), (key) => assignElement(shell, name, key, value, append));
  });
}

export function bindTemporary(shell: Shell, frame: Frame, name: string, value: string): void {
  const variable = shell.variables.writableIn(frame, name);
  variable.value = value;
  variable.flags = EXPORTED;
  shell.variables.exportsChanged();
}

/** Compiles an assignment in front of a command. It binds in the innermost frame, and a failure only warns. */
export function compileTemporaryAssignment(word: Word): Assign {
  const assignment = word.assignment as Assignment;
  const { subscript, append } = assignment;
  const assign = withValue(assignment, (shell, value) => {
    const name = followNamerefs(shell, assignment.name)?.name ?? assignment.name;
    if (subscript !== undefined) throw new AssignmentError(`\`${name}[${subscript}]': not a valid identifier`);
    const flags = shell.variables.get(name)?.flags ?? 0;
    if (flags & READONLY) throw new AssignmentError(`${name}: readonly variable`);
    bindTemporary(
      shell,
      shell.variables.frame as Frame,
      name,
      append ? converted(shell, flags & INTEGER, readScalar(shell, name), value, true) : value,
    );
  });
  return (shell) =>
    catching(
      () => assign(shell),
      (error) => {
        if (!(error instanceof AssignmentError) || shell.options.posix) throw error;
        shell.complain(error.message);
      },
    );
}
