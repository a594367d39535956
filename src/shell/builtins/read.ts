import { describeError, VFSError } from '../../kernel/errors.js';
import type { OpenFile } from '../../kernel/io/open-file.js';
import { Tty } from '../../kernel/io/tty.js';
import { andThen, catching, inSteps, type MaybeAsync } from '../../kernel/maybe-async.js';
import { startTimer } from '../../kernel/process/scheduler.js';
import { encode } from '../../text/bytes.js';
import { BuiltinError } from '../errors.js';
import { charLength, Separator, separatorsOf } from '../expand/sinks.js';
import { runPendingTraps } from '../interp/traps.js';
import { assignElement, assignReference, assignScalar, assignValues } from '../state/assign.js';
import { isByteLocale, parseOperandReference, readScalar } from '../state/read.js';
import type { Shell } from '../state/shell.js';
import { isName } from '../syntax/ast.js';
import { type Builtin, parseFlags } from './builtin.js';
import { RecordReader } from './record-reader.js';

const TIMED_OUT = 142;
const FIELDS_PER_STEP = 1024;
// What a pending read is rejected with, to wake it without ending the process.
const WAKE = new Error('woken');

export function inputFile(shell: Shell, spec = '0'): OpenFile {
  if (!/^\d+$/.test(spec)) throw new BuiltinError(`${spec}: invalid file descriptor specification`);
  const file = shell.process.fds.get(Number(spec));
  if (!file) throw new BuiltinError(`${spec}: invalid file descriptor: Bad file descriptor`);
  return file;
}

export function countOption(text: string | undefined, what: string, otherwise: number): number {
  if (text !== undefined && !/^\d+$/.test(text)) throw new BuiltinError(`${text}: invalid ${what}`);
  return text === undefined ? otherwise : Number(text);
}

export const delimiterOf = (text: string | undefined): number => (text === undefined ? 10 : (encode(text)[0] ?? 0));

/** Removes backslashes, and notes the places of the characters that they hid. */
function unescape(record: string): { text: string; hidden: Set<number> } {
  const hidden = new Set<number>();
  let removed = 0;
  const text = record.replace(/\\([^]?)/g, (whole, char: string, at: number) => {
    const kept = char === '\n' ? '' : char;
    if (kept) hidden.add(at - removed);
    removed += whole.length - kept.length;
    return kept;
  });
  return { text, hidden };
}

/** Gives the fields one by one. One that `isLast` takes the rest of the text. */
function fieldReader(
  shell: Shell,
  text: string,
  hidden: Set<number> | undefined,
): (isLast: boolean) => string | undefined {
  const all = separatorsOf(shell);
  const separators: Pick<typeof all, 'at'> = hidden
    ? { at: (_, index) => (hidden.has(index) ? Separator.None : all.at(text, index)) }
    : all;
  const skip = (kind: number, from: number, to: number): number => {
    let index = from;
    while (index < to && separators.at(text, index) === kind) index++;
    return index;
  };
  let end = text.length;
  while (end > 0 && separators.at(text, end - 1) === Separator.Whitespace) end--;
  let start = skip(Separator.Whitespace, 0, end);
  return (isLast) => {
    if (start >= end) return undefined;
    let fieldEnd = skip(Separator.None, start, end);
    let next = skip(Separator.Whitespace, fieldEnd, end);
    if (next < end && separators.at(text, next) === Separator.Other)
      next = skip(Separator.Whitespace, next + charLength(text, next), end);
    if (isLast && next < end) fieldEnd = next = end;
    const field = text.slice(start, fieldEnd);
    start = next;
    return field;
  };
}

function* fillArray(
  shell: Shell,
  name: string,
  nextField: (isLast: boolean) => string | undefined,
): Generator<void, void> {
  assignValues(shell, name, []);
  for (let index = 0, field; (field = nextField(false)) !== undefined; ) {
    assignElement(shell, name, index++, field);
    if (index % FIELDS_PER_STEP === 0) yield;
  }
}

function store(shell: Shell, record: string, names: string[], flags: Map<string, string>): MaybeAsync<void> {
  const clean = record.includes('\0') ? record.replaceAll('\0', '') : record;
  const { text, hidden } =
    !flags.has('r') && clean.includes('\\') ? unescape(clean) : { text: clean, hidden: undefined };
  const array = flags.get('a');
  if (array === undefined && names.length === 0) return assignScalar(shell, 'REPLY', text);
  const whole = [text];
  const nextField = flags.has('N') ? () => whole.pop() : fieldReader(shell, text, hidden);
  if (array !== undefined) {
    if (!isName(array)) throw new BuiltinError(`\`${array}': not a valid identifier`);
    return inSteps(shell.process, fillArray(shell, array, nextField));
  }
  names.forEach((name, index) => {
    const reference = parseOperandReference(shell, name);
    if (!reference) throw new BuiltinError(`\`${name}': not a valid identifier`);
    assignReference(shell, reference, nextField(index === names.length - 1) ?? '');
  });
}

/** Waits for the rest of a record, running traps as signals arrive. It gives false if the time runs out. */
export async function finishRecord(
  shell: Shell,
  reader: RecordReader,
  first: Promise<unknown>,
  seconds: number,
): Promise<boolean> {
  const { process } = shell;
  let timedOut = false;
  const wake = (): void => process.interruptWaits(WAKE);
  const onTimeout = (): void => {
    timedOut = true;
    shell.onSignal?.();
  };
  const cancelTimer = seconds === Infinity ? undefined : startTimer(seconds * 1000, onTimeout);
  try {
    for (let pending: Promise<unknown> | undefined = first; pending; pending = reader.advance()) {
      shell.onSignal = wake;
      await pending.catch((error: unknown) => (error === WAKE ? undefined : Promise.reject(error)));
      shell.onSignal = undefined;
      if (shell.pendingSignals) await runPendingTraps(shell);
      if (timedOut) return false;
    }
    return true;
  } finally {
    shell.onSignal = undefined;
    cancelTimer?.();
  }
}

export function asReadError(error: unknown): never {
  throw error instanceof VFSError ? new BuiltinError(`read error: ${describeError(error)}`) : error;
}

export const read: Builtin = (shell, args) => {
  const { flags, operands } = parseFlags(args, 'a:d:ei:n:N:p:rst:u:');
  const file = inputFile(shell, flags.get('u'));
  const count = countOption(flags.get('N') ?? flags.get('n'), 'number', Infinity);
  const timeout = flags.get('t') ?? (readScalar(shell, 'TMOUT')?.replace(/^0+$/, '') || undefined);
  if (timeout !== undefined && !/^\d*\.?\d*$/.test(timeout))
    throw new BuiltinError(`${timeout}: invalid timeout specification`);
  const seconds = timeout === undefined ? Infinity : Number(timeout) || 0;
  if (seconds === 0) return file.readable && file.peek() !== undefined ? 0 : 1;

  const delimiter = flags.has('N') ? -1 : delimiterOf(flags.get('d'));
  const bytewise = count !== Infinity && isByteLocale(shell);
  const reader = new RecordReader(shell.process, file, { delimiter, escapes: !flags.has('r'), count, bytewise });
  const finish = (inTime: boolean): MaybeAsync<number> => {
    const status = inTime ? Number(!reader.complete) : TIMED_OUT;
    return andThen(store(shell, reader.text, operands, flags), () => status);
  };
  const readRecord = (): MaybeAsync<number> => {
    const pending = reader.advance();
    return pending ? finishRecord(shell, reader, pending, seconds).then(finish) : finish(true);
  };
  if (!(file instanceof Tty)) return catching(readRecord, asReadError);

  const { mode } = file;
  file.mode = { canonical: count === Infinity && delimiter === 10, echo: !flags.has('s'), signals: true };
  shell.process.warn(flags.get('p') ?? '');
  if (flags.has('e')) file.input(flags.get('i') ?? '');
  return Promise.resolve()
    .then(readRecord)
    .finally(() => (file.mode = mode));
};
