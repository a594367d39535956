import { VFSError } from '../../../kernel/errors.js';
import { WriteError } from '../../../kernel/io/output.js';
import { basename, childPath, dirname, isAbsolute } from '../../../text/path.js';
import { defineCommand } from '../../define.js';
import { CommandError, UsageError } from '../../failure.js';
import { replaceFile } from '../../replace-file.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { codingOf, isByteLocale } from '../../text/lib/byte-locale.js';
import { readProgram } from '../../text/lib/read-program.js';
import { Editor } from './editor.js';
import { worksOnBytes } from './escapes.js';
import { parseScript } from './parser.js';
import type { ScriptPiece } from './script.js';
import { LineSink, LineSource, type SourceOptions } from './streams.js';

const BAD_INPUT = 2;
const IO_FAILURE = 4;

/** Each `*` in the suffix stands for the file's name; with none, the suffix follows it. */
function backUp({ vfs }: ToolContext, path: string, suffix: string): void {
  const name = suffix.includes('*') ? suffix.split('*').join(basename(path)) : basename(path) + suffix;
  const backup = isAbsolute(name) ? name : childPath(dirname(path), name);
  if (name === basename(path)) return;
  orFail(
    `cannot rename ${path}`,
    () => {
      const { mtime, atime } = vfs.stat(path);
      if (vfs.tryLstat(backup)) vfs.unlink(backup);
      vfs.copyFile(path, backup);
      vfs.utimes(backup, atime, mtime);
    },
    IO_FAILURE,
  );
}

async function editInPlace(
  ctx: ToolContext,
  editor: Editor,
  path: string,
  suffix: string,
  sourceOptions: SourceOptions,
): Promise<void> {
  const source = new LineSource(ctx, [path], sourceOptions);
  try {
    await replaceFile(ctx, path, async (output) => {
      await editor.edit(source, new LineSink(output, sourceOptions));
      if (suffix !== '') backUp(ctx, path, suffix);
    });
  } catch (error) {
    const cause = error instanceof WriteError ? error.cause : error;
    if (!(cause instanceof VFSError)) throw error;
    throw new CommandError(`couldn't edit ${path}: ${cause.description}`, IO_FAILURE);
  } finally {
    source.close();
  }
}

export default defineCommand({
  name: 'sed',
  summary: 'edit a stream of lines by a script',
  usage: ['[OPTION]... SCRIPT [FILE]...', '[OPTION]... -e SCRIPT... | -f FILE... [FILE]...'],
  description: `Addresses: N, $, /RE/ (flags I and M), FIRST~STEP, and the ranges A,B  A,+N  A,~N  0,/RE/. '!' negates.
Commands: { } = # : a b c d D e F g G h H i l n N p P q Q r R s t T v w W x y z.
Flags of s: g, N, p, e, i, m and w FILE. A replacement may use & \\1 to \\9 \\U \\L \\u \\l \\E.

With -i, a file changes only once its new content is complete. Text is UTF-8 unless the locale is C, and '.'
also matches a stray byte. --posix changes only what N does at the last line. There is no --debug.`,
  options: {
    quiet: { short: 'n', long: ['quiet', 'silent'], help: 'print only what the script asks for' },
    expression: { short: 'e', value: 'SCRIPT', multiple: true, help: 'add SCRIPT to the commands' },
    file: { short: 'f', value: 'FILE', multiple: true, help: 'add the commands in FILE' },
    regexpExtended: { short: 'Er', help: 'patterns are extended regular expressions' },
    inPlace: { short: 'i', value: 'SUFFIX', implied: '', help: 'rewrite the files, keeping a copy if given SUFFIX' },
    followSymlinks: { help: 'with -i, rewrite what a symlink points to' },
    separate: { short: 's', help: 'take each file as a stream of its own' },
    nullData: { short: 'z', long: ['null-data', 'zero-terminated'], help: 'lines end in NUL, not newline' },
    lineLength: { short: 'l', value: 'N', default: '70', help: "wrap the output of 'l' at N columns" },
    unbuffered: { short: 'u', help: 'read no more input than is needed' },
    binary: { short: 'b', help: 'accepted; carriage returns are always kept' },
    posix: { help: "print nothing when 'N' finds no next line" },
    sandbox: { help: "refuse scripts that use 'e', 'r' or 'w'" },
  },
  refused: '--debug',
  async run(ctx, { options, operands, given }) {
    const pieces: ScriptPiece[] = [];
    for (const { name, value = '' } of given) {
      if (name === 'expression') pieces.push({ text: value });
      if (name !== 'file') continue;
      const text = await readProgram(ctx, value, `couldn't open file ${value}`);
      pieces.push({ text: text.replace(/\n$/, ''), file: value });
    }
    if (pieces.length === 0) pieces.push(...operands.splice(0, 1).map((text) => ({ text })));
    if (pieces.length === 0) throw new UsageError('no script given');
    if (!/^\d+$/.test(options.lineLength)) throw new CommandError(`invalid line length: ${options.lineLength}`);

    const delimiter = options.nullData ? '\0' : '\n';
    const bytes = isByteLocale(ctx.env) || worksOnBytes(pieces.map(({ text }) => text).join('\n'));
    const coding = codingOf(bytes);
    const editor = new Editor(
      ctx,
      parseScript(pieces, { extended: options.regexpExtended, sandbox: options.sandbox, bytes }),
      {
        quiet: options.quiet || /^#n(\n|$)/.test(pieces[0].text),
        delimiter,
        coding,
        lineLength: Number(options.lineLength),
        posix: options.posix || ctx.env.POSIXLY_CORRECT !== undefined,
      },
    );
    let status = 0;
    const sourceOptions: SourceOptions = {
      coding,
      delimiter,
      unbuffered: options.unbuffered,
      onError(path, { description, code }, opened) {
        if (opened || code === 'EISDIR') throw new CommandError(`read error on ${path}: ${description}`, IO_FAILURE);
        ctx.warn(`can't read ${path}: ${description}`);
        status = BAD_INPUT;
      },
    };

    if (options.inPlace === undefined) {
      const paths = operands.length > 0 ? operands : ['-'];
      for (const stream of options.separate ? paths.map((path) => [path]) : [paths]) {
        if (editor.exitStatus !== undefined) break;
        const source = new LineSource(ctx, stream, sourceOptions);
        await editor.edit(source, editor.stdout);
        source.close();
      }
      return status || editor.exitStatus;
    }

    if (operands.length === 0) throw new CommandError('no input files', IO_FAILURE);
    for (const operand of operands) {
      await ctx.tick();
      if (editor.exitStatus !== undefined) break;
      let path = operand === '-' ? './-' : operand;
      try {
        ctx.vfs.open(path, { read: true }).release();
      } catch (error) {
        if (!(error instanceof VFSError)) throw error;
        sourceOptions.onError(operand, error, false);
        continue;
      }
      const { type, special } = ctx.vfs.stat(path);
      if (type !== 'file' || special) throw new CommandError(`couldn't edit ${path}: not a regular file`, IO_FAILURE);
      if (options.followSymlinks) path = ctx.vfs.realpath(path);
      await editInPlace(ctx, editor, path, options.inPlace, sourceOptions);
    }
    return status || editor.exitStatus;
  },
});
