import { defineCommand } from '../../define.js';
import { CommandError } from '../../failure.js';
import { orFail } from '../../tool-context.js';
import { toByteString } from '../lib/byte-strings.js';
import { splitLines } from '../lib/split-lines.js';
import { PATCH_OPTIONS } from './options.js';
import { PatchParser } from './parser.js';
import { Patcher } from './patcher.js';

export default defineCommand({
  name: 'patch',
  summary: 'apply a diff to files',
  usage: '[OPTION]... [FILE [PATCH]]',
  description: `It reads unified, context and normal diffs, and git's renames, copies and modes, but not ed scripts or
symlinks. It asks no questions, and saves hunks that fail in the unified format.
The exit status is 1 if a hunk was not applied and 2 for trouble.`,
  failureStatus: 2,
  operands: { max: 2 },
  options: PATCH_OPTIONS,
  shortForms: { version: 'v' },
  refused: `-e --ed -D --ifdef --merge -Z --set-utc -T --set-time --quoting-style -Y --basename-prefix -g --get
    --verbose --posix --reject-format --read-only`,
  async run(ctx, { options, operands: [target, source = options.input ?? '-'] }) {
    const { directory } = options;
    if (directory !== undefined)
      ctx.process.cwd = orFail(`**** Can't change to directory ${directory} `, () => ctx.vfs.enter(directory));
    const patcher = new Patcher(ctx, options, target);
    const bytes = await orFail(`**** Can't open patch file ${source} `, () => ctx.openInput(source)).readAllBytes();
    const parser = new PatchParser(splitLines(toByteString(bytes), ctx), options.binary);
    let status: number | undefined;
    for (let patch; (patch = parser.next()); ) {
      if (patch.stripsCr && !options.quiet)
        ctx.stdout.write('(Stripping trailing CRs from patch; use --binary to disable.)\n');
      status = Math.max(status ?? 0, await patcher.apply(patch));
    }
    if (status === undefined && bytes.length > 0)
      throw new CommandError('**** Only garbage was found in the patch input.');
    return status;
  },
});
