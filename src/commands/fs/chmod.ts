import { formatPermissions, type ModeChange, parseMode } from '../../text/file-mode.js';
import { quoteName, quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { orFail } from '../tool-context.js';
import { CHANGE_OPTIONS, changeAttributes } from './change-attributes.js';

const describeMode = (mode: number): string => `${mode.toString(8).padStart(4, '0')} (${formatPermissions(mode)})`;
const isDashedMode = (arg: string): boolean => /^-[rwxXstugoa0-7,+=]/.test(arg);

export default defineCommand({
  name: 'chmod',
  summary: "change files' permissions",
  usage: ['[OPTION]... MODE[,MODE]... FILE...', '[OPTION]... --reference=FILE FILE...'],
  description: 'A MODE is an octal number, or letters from ugoa, one of + - =, and letters from rwxXst or one of ugo.',
  options: CHANGE_OPTIONS,
  isOperand: isDashedMode,
  operands: { min: 1 },
  async run(ctx, { options, operands }) {
    const { vfs } = ctx;
    const { reference } = options;
    const dashes = ctx.args.indexOf('--');
    const dashed = ctx.args.slice(0, dashes < 0 ? undefined : dashes).filter(isDashedMode);
    let paths = operands;
    let change: ModeChange | undefined;
    if (reference === undefined) {
      const text = dashed.join(',') || operands[0];
      paths = dashed.length > 0 ? operands.filter((operand) => !dashed.includes(operand)) : operands.slice(1);
      if (paths.length === 0)
        throw new UsageError(dashed.length > 0 ? 'missing operand' : `missing operand after ‘${text}’`);
      change = parseMode(text);
      if (!change) throw new UsageError(`invalid mode: ‘${text}’`);
    }
    const model =
      reference === undefined
        ? 0
        : orFail(`failed to get attributes of ${quoteName(reference)}`, () => vfs.stat(reference).mode);
    let complaints = 0;
    const complain = (message: string): undefined => {
      complaints++;
      if (!options.silent) ctx.warn(message);
    };
    const status = await changeAttributes(ctx, paths, options, {
      failure: 'changing permissions of',
      unreachable: 'could not be accessed',
      dereference: 'operands',
      apply({ path, stat, depth }) {
        if (stat.type === 'symlink') {
          if (depth === 0) return complain(`cannot operate on dangling symlink ${quoteName(path)}`);
          return {
            changed: false,
            describe: () => `neither symbolic link ${quoteName(path)} nor referent has been changed`,
          };
        }
        const modeWith = (umask: number): number => change?.(stat.mode, stat.type === 'directory', umask) ?? model;
        const mode = modeWith(ctx.process.umask);
        vfs.chmod(path, mode);
        if (dashed.length > 0 && mode & ~modeWith(0)) {
          complain(
            `${quoteNameIfNeeded(path)}: new permissions are ${formatPermissions(mode)}, not ${formatPermissions(modeWith(0))}`,
          );
        }
        const changed = mode !== stat.mode;
        const outcome = (): string => (changed ? `changed from ${describeMode(stat.mode)} to` : 'retained as');
        return { changed, describe: () => `mode of ${quoteName(path)} ${outcome()} ${describeMode(mode)}` };
      },
    });
    return complaints > 0 ? 1 : status;
  },
});
