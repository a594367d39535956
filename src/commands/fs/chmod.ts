import { formatPermissions, type ModeChange, parseMode } from '../../text/file-mode.js';
import { quoteName, quoteNameIfNeeded } from '../../text/quote.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { orFail, type ToolContext } from '../tool-context.js';
import { CHANGE_OPTIONS, changeAttributes } from './lib/change-attributes.js';

const describeMode = (mode: number): string => `${mode.toString(8).padStart(4, '0')} (${formatPermissions(mode)})`;
const isDashedMode = (arg: string): boolean => /^-[rwxXstugoa0-7,+=]/.test(arg);

interface Request {
  change: ModeChange;
  paths: string[];
  /** The mode looked like an option, so the user may not expect the umask to limit it. */
  isDashed: boolean;
}

function readRequest({ vfs, args }: ToolContext, operands: string[], reference: string | undefined): Request {
  if (reference !== undefined) {
    const { mode } = orFail(`failed to get attributes of ${quoteName(reference)}`, () => vfs.stat(reference));
    return { change: () => mode, paths: operands, isDashed: false };
  }
  const dashed = args.slice(0, args.includes('--') ? args.indexOf('--') : undefined).filter(isDashedMode);
  const isDashed = dashed.length > 0;
  const text = isDashed ? dashed.join(',') : operands[0];
  const paths = isDashed ? operands.filter((operand) => !dashed.includes(operand)) : operands.slice(1);
  if (paths.length === 0) throw new UsageError(isDashed ? 'missing operand' : `missing operand after ‘${text}’`);
  const change = parseMode(text);
  if (!change) throw new UsageError(`invalid mode: ‘${text}’`);
  return { change, paths, isDashed };
}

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
    const { change, paths, isDashed } = readRequest(ctx, operands, options.reference);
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
        const modeWith = (umask: number): number => change(stat.mode, stat.type === 'directory', umask);
        const mode = modeWith(ctx.process.umask);
        vfs.chmod(path, mode);
        if (isDashed && mode & ~modeWith(0)) {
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
