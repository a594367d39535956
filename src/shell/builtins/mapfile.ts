import { catching } from '../../kernel/maybe-async.js';
import { shellQuote } from '../../text/quote.js';
import { BuiltinError } from '../errors.js';
import { runText } from '../interp/script.js';
import { assignElement, assignValues } from '../state/assign.js';
import { isName } from '../syntax/ast.js';
import { type Builtin, parseFlags } from './builtin.js';
import { asReadError, countOption, delimiterOf, finishRecord, inputFile } from './read.js';
import { RecordReader } from './record-reader.js';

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

  for (let index = -skipped; index < wanted; index++) {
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
    const line = (reader.text + (reader.complete ? terminator : '')).split('\0', 1)[0];
    if (callback && (index + 1) % quantum === 0) {
      await runText(shell, `${callback} ${origin + index} ${shellQuote(line)}`);
    }
    assignElement(shell, name, origin + index, line);
  }
  return 0;
};
