import { expectLongWork } from '../../kernel/process/scheduler.js';
import { LONG_TEXT } from '../../text/slices.js';
import { bytesOfText, bytesOfTexts } from '../../kernel/memory.js';
import { andThen, eachInTurn, type MaybeAsync } from '../../kernel/maybe-async.js';
import { intern } from '../memo.js';
import { listOf, valueOf } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { NAMEREF } from '../state/variables.js';
import type { Part, Word } from '../syntax/ast.js';
import { parseWordText } from '../syntax/parser.js';
import { expandBraces, type Words } from './braces.js';
import { isScalarParameter } from './parameter.js';
import { FieldSink, Separator, separatorsOf } from './sinks.js';
import { compileEmit, compileScalar, compileText, constantText, type Text } from './text.js';
import { withTildes } from './tilde.js';

/** Adds the fields of one word to a list. */
export type AddFields = (shell: Shell, fields: string[]) => MaybeAsync<void>;

const MANY_FIELDS = 1024;

const mayBePattern = (text: string): boolean => /[*?(]|\[(?!$)/.test(text);

function isOneField(part: Part, isLast: boolean): boolean {
  if (part.type === 'literal') return part.quoted || !mayBePattern(isLast ? part.text : `${part.text}_`);
  if (part.type !== 'quotes') return part.type === 'tilde';
  return part.parts.every((inner) => (inner.type === 'parameter' ? isScalarParameter(inner) : inner.type !== 'names'));
}

function isWholeWord(parts: Part[]): boolean {
  return parts.length > 0 && parts.every((part, index) => isOneField(part, index === parts.length - 1));
}

function markTildes(parts: Part[], raw: string): Part[] {
  if (!raw.includes('~') && raw !== '') return parts;
  return withTildes(parts, /^[A-Za-z_]\w*\+?=/.test(raw) ? 'assignment' : 'start');
}

export const hasBraces = ({ parts, raw }: Word): boolean =>
  /,|\.\./.test(raw) && parts.some((part) => part.type === 'literal' && !part.quoted && part.text.includes('{'));

/** The word's one field, if it is the same every time. */
export function constantField(word: Word): string | undefined {
  const parts = markTildes(word.parts, word.raw);
  return isWholeWord(parts) && !hasBraces(word) ? constantText(parts) : undefined;
}

export function addText(text: Text): AddFields {
  return (shell, fields) => {
    const field = text(shell);
    if (typeof field !== 'string') return field.then((resolved) => void fields.push(resolved));
    fields.push(field);
  };
}

function addExpansion(shell: Shell, fields: string[], text: string): MaybeAsync<void> {
  const separators = separatorsOf(shell);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const isWildcard = code === 0x2a || code === 0x3f || code === 0x5b || code === 0x28;
    if (isWildcard || separators.at(text, index) !== Separator.None || index > LONG_TEXT) {
      const sink = new FieldSink(shell, fields);
      return andThen(sink.expansion(text), () => sink.endField());
    }
  }
  if (text !== '') fields.push(text);
}

/** `"$name"` is one field, unless it is a nameref to `array[@]`. */
function compileQuotedName(name: string, text: Text): AddFields {
  return (shell, fields) => {
    const variable = shell.variables.get(name);
    if (
      variable === undefined ||
      !(variable.flags & NAMEREF) ||
      !(variable.value as string | undefined)?.endsWith('[@]')
    )
      fields.push(text(shell) as string);
    else
      for (const item of listOf(valueOf(shell, (variable.value as string).slice(0, -'[@]'.length)))) fields.push(item);
  };
}

function compileUnbraced(unmarked: Part[], raw: string): AddFields {
  const parts = markTildes(unmarked, raw);
  if (/^"\$[A-Za-z_]\w*"$/.test(raw)) return compileQuotedName(intern(raw.slice(2, -1)), compileText(parts));
  if (isWholeWord(parts)) return addText(compileText(parts));
  const [first] = parts;
  const alone =
    parts.length === 1 && first.type !== 'literal' && first.type !== 'process' ? compileScalar(first) : undefined;
  if (alone) {
    return (shell, fields) => {
      const text = alone(shell);
      if (typeof text === 'string') return addExpansion(shell, fields, text);
      return text.then((resolved) => addExpansion(shell, fields, resolved));
    };
  }
  const emit = compileEmit(parts, 'unquoted');
  return (shell, fields) => {
    const sink = new FieldSink(shell, fields);
    return andThen(emit(shell, sink), () => sink.endField());
  };
}

export function compileFields(word: Word): AddFields {
  const unbraced = compileUnbraced(word.parts, word.raw);
  if (!hasBraces(word)) return unbraced;
  return (shell, fields) => {
    if (!shell.options.braceexpand) return unbraced(shell, fields);
    return addBraced(shell, fields, expandBraces(word.raw, shell.limits));
  };
}

function addBraced(shell: Shell, fields: string[], words: Words): MaybeAsync<void> {
  let index = 0;
  let weighed = fields.length;
  let bytes = 0;
  function advance(): Promise<unknown> | undefined {
    for (;;) {
      while (weighed < fields.length) bytes += bytesOfText(fields[weighed++]);
      shell.memory.ensureRoom(bytes);
      shell.checkItems(fields.length);
      if (index === words.count) return undefined;
      const raw = words.at(index++);
      if (/['"\\$`~*?[(]/.test(raw)) {
        const pending = compileUnbraced(parseWordText(raw), '')(shell, fields);
        if (pending instanceof Promise) return pending;
      } else if (raw !== '') fields.push(raw);
      const pause = shell.process.tick();
      if (pause) return pause;
    }
  }
  async function finishLater(first: Promise<unknown>): Promise<void> {
    for (let pending: Promise<unknown> | undefined = first; pending; pending = advance()) await pending;
  }
  const pending = advance();
  return pending && finishLater(pending);
}

function addFrom(shell: Shell, words: (string | AddFields)[], from: number, fields: string[]): MaybeAsync<string[]> {
  for (let index = from; index < words.length; index++) {
    const word = words[index];
    if (typeof word === 'string') fields.push(word);
    else {
      const pending = word(shell, fields);
      if (pending instanceof Promise) return pending.then(() => addFrom(shell, words, index + 1, fields));
    }
  }
  // A builtin may keep its arguments, or join them. Short ones are free, so that `unset` works in a shell that is full.
  const bytes = bytesOfTexts(fields);
  if (bytes > LONG_TEXT) {
    expectLongWork();
    shell.memory.take(bytes);
  }
  return fields;
}

/** Compiles words to give a fresh list of fields. `special` may compile some of them another way. */
export function compileWords(
  words: Word[],
  special?: (word: Word) => AddFields | undefined,
): (shell: Shell) => MaybeAsync<string[]> {
  const compileWord = (word: Word): string | AddFields => special?.(word) ?? constantField(word) ?? compileFields(word);
  // A loop's words are compiled once and looked up often, as commands, variables and options.
  const compiled = words.slice(0, MANY_FIELDS).map((word) => {
    const field = compileWord(word);
    return typeof field === 'string' ? intern(field) : field;
  });
  // The rest of a very long command is compiled as it is reached, with pauses between.
  for (let from = MANY_FIELDS; from < words.length; from += MANY_FIELDS) {
    let batch: (string | AddFields)[] | undefined;
    compiled.push((shell, fields) =>
      andThen(shell.process.checkpoint(), () =>
        eachInTurn((batch ??= words.slice(from, from + MANY_FIELDS).map(compileWord)), (word) =>
          typeof word === 'string' ? fields.push(word) : word(shell, fields),
        ),
      ),
    );
  }
  return (shell) => addFrom(shell, compiled, 0, []);
}
