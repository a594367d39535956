import type { OpenFile } from '../../kernel/io/open-file.js';
import { Tty } from '../../kernel/io/tty.js';
import { catching } from '../../kernel/maybe-async.js';
import { decode } from '../../text/bytes.js';
import { shellQuote } from '../../text/quote.js';
import { BuiltinError } from '../errors.js';
import { runText } from '../interp/script.js';
import { assignElement, assignValues } from '../state/assign.js';
import { isName } from '../syntax/ast.js';
import { type Builtin, parseFlags, upToNul } from './builtin.js';
import { asReadError, countOption, delimiterOf, finishRecord, inputFile } from './read.js';
import { RecordReader } from './record-reader.js';

const BATCH_BYTES = 8 * 1024;

/** The whole records that can be read at once, which are quicker to decode together than one by one. */
function takeReady(file: OpenFile, delimiter: number): string[] {
  try {
    const bytes = file.peek();
    const end = bytes?.lastIndexOf(delimiter, BATCH_BYTES) ?? -1;
    if (!bytes || end < 0) return [];
    const records = decode(bytes.subarray(0, end)).split(String.fromCharCode(delimiter));
    file.consume(end + 1);
    return records;
  } catch (error) {
    return asReadError(error);
  }
}

export const mapfile: Builtin = async (shell, args) => {
  const { flags, operands } = parseFlags(args, 'd:n:O:s:tu:C:c:');
  const [name = 'MAPFILE'] = operands;
  if (!isName(name)) throw new BuiltinError(`\`${name}': not a valid identifier`);
  const file = inputFile(shell, flags.get('u'));
  const wanted = countOption(flags.get('n'), 'line count', 0) || Infinity;
  const skipped = countOption(flags.get('s'), 'line count', 0);
  const origin = countOption(flags.get('O'), 'array origin', 0);
  const quantum = countOption(flags.get('c'), 'callback quantum', 5000);
  if (quantum === 0) throw new BuiltinError('0: invalid callback quantum');
  const delimiter = delimiterOf(flags.get('d'));
  const terminator = flags.has('t') ? '' : (flags.get('d')?.[0] ?? (flags.has('d') ? '' : '\n'));
  const callback = flags.get('C');
  if (!flags.has('O')) assignValues(shell, name, []);

  const takesAll = wanted === Infinity && !callback && delimiter > 0 && delimiter < 0x80 && !(file instanceof Tty);
  for (let index = -skipped; index < wanted; index++) {
    for (const record of takesAll && index > 0 ? takeReady(file, delimiter) : [])
      assignElement(shell, name, origin + index++, upToNul(record + terminator));
    const pause = takesAll ? shell.process.checkpoint() : undefined;
    if (pause) await pause;
    const reader = new RecordReader(shell.process, file, {
      delimiter,
      escapes: false,
      count: Infinity,
      bytewise: false,
    });
    const advanced = catching(() => reader.advance(), asReadError);
    const pending =
      advanced instanceof Promise ? finishRecord(shell, reader, advanced, Infinity) : shell.process.tick();
    if (pending) await pending;
    if (!reader.complete && reader.text === '') break;
    if (index < 0) continue;
    const line = upToNul(reader.text + (reader.complete ? terminator : ''));
    if (callback && (index + 1) % quantum === 0) {
      await runText(shell, `${callback} ${origin + index} ${shellQuote(line)}`);
    }
    assignElement(shell, name, origin + index, line);
  }
  return 0;
};
