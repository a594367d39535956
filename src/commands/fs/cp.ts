import { childPath, dirname, stripTrailingSlashes } from '../../text/path.js';
import { defineCommand } from '../define.js';
import { UsageError } from '../failure.js';
import { choose, lastGiven, type ParsedArguments } from '../options.js';
import type { ToolContext } from '../tool-context.js';
import { ALL_ATTRIBUTES, type Attribute, Copier, type CopyOptions } from './lib/copier.js';
import {
  backupOf,
  DESTINATION_OPTIONS,
  DESTINATION_USAGE,
  describeTransfer,
  placeOperands,
} from './lib/destinations.js';
import { eachPath } from './lib/each-path.js';
import { leadingPaths } from './lib/make-directory.js';

const BASIC_ATTRIBUTES = 'mode,ownership,timestamps';
const IMPLIED_ATTRIBUTES: Record<string, string> = { archive: 'all', keepLinks: 'links' };

function attributesIn(list: string): Attribute[] {
  return list.split(',').flatMap((word) => {
    const name = choose(word, [...ALL_ATTRIBUTES, 'context', 'xattr', 'all'], '--preserve');
    return ALL_ATTRIBUTES.filter((attribute) => name === attribute || name === 'all');
  });
}

const OPTIONS = {
  archive: { short: 'a', help: 'the same as -dR --preserve=all' },
  attributesOnly: { help: 'copy attributes but no content' },
  keepLinks: { short: 'd', long: false, help: 'the same as -P --preserve=links' },
  force: { short: 'f', help: 'remove a destination that cannot be written, and try again' },
  interactive: { short: 'i', help: 'ask before overwriting' },
  followOperands: { short: 'H', long: false, help: 'follow the symlinks that are named as SOURCE' },
  link: { short: 'l', help: 'make hard links instead of copies' },
  dereference: { short: 'L', help: 'follow all symlinks' },
  noClobber: { short: 'n', help: 'never overwrite' },
  noDereference: { short: 'P', help: 'copy symlinks as symlinks' },
  preserve: {
    short: 'p',
    value: 'LIST',
    implied: BASIC_ATTRIBUTES,
    valueOnLongOnly: true,
    help: 'keep mode, ownership and timestamps, or those listed, links or all',
  },
  noPreserve: { value: 'LIST', help: 'do not keep these attributes' },
  parents: { help: "repeat each source's whole path under DIRECTORY" },
  recursive: { short: 'rR', help: 'copy directories and all that they hold' },
  reflink: { value: 'WHEN', implied: 'always', choices: ['auto', 'always', 'never'], help: 'no effect' },
  removeDestination: { help: 'remove each destination before copying to it' },
  sparse: { value: 'WHEN', choices: ['auto', 'always', 'never'], help: 'no effect' },
  stripTrailingSlashes: { help: 'drop slashes from the end of each SOURCE' },
  symbolicLink: { short: 's', help: 'make symlinks instead of copies' },
  update: { short: 'u', help: 'overwrite only with a newer file' },
  oneFileSystem: { short: 'x', help: 'do not enter mounts' },
  ...DESTINATION_OPTIONS,
  context: {
    short: 'Z',
    value: 'LABEL',
    implied: '',
    valueOnLongOnly: true,
    help: 'no effect: there are no security labels',
  },
} as const;
type Parsed = ParsedArguments<typeof OPTIONS>;

function preservationOf(given: Parsed['given']): Pick<CopyOptions, 'preserve' | 'defaultMode'> {
  const preserve = new Set<Attribute>();
  let defaultMode = false;
  for (const { name, value = '' } of given) {
    const list = name === 'preserve' || name === 'noPreserve' ? value : IMPLIED_ATTRIBUTES[name];
    for (const attribute of list === undefined ? [] : attributesIn(list)) {
      preserve[name === 'noPreserve' ? 'delete' : 'add'](attribute);
      if (attribute === 'mode') defaultMode = name === 'noPreserve';
    }
  }
  return { preserve, defaultMode };
}

function copyOptionsOf(ctx: ToolContext, { options, given }: Parsed): CopyOptions {
  if (options.link && options.symbolicLink) throw new UsageError('cannot make both hard and symbolic links');
  const recursive = options.recursive || options.archive;
  const links = lastGiven(given, 'archive', 'keepLinks', 'noDereference', 'followOperands', 'dereference');
  const followsAll = links ? links === 'dereference' : !recursive || options.link;
  const clobber = lastGiven(given, 'interactive', 'noClobber');
  return {
    ...options,
    ...preservationOf(given),
    recursive,
    dereference: followsAll ? 'always' : links === 'followOperands' ? 'operands' : 'never',
    as: options.link ? 'link' : options.symbolicLink ? 'symlink' : options.attributesOnly ? 'attributes' : undefined,
    existing: clobber && (clobber === 'noClobber' ? 'keep' : 'ask'),
    backup: backupOf(ctx, options, clobber === 'noClobber'),
  };
}

async function copyWithParents(
  ctx: ToolContext,
  copier: Copier,
  source: string,
  base: string,
  verbose: boolean,
): Promise<number> {
  const { vfs } = ctx;
  const under = (path: string): string => childPath(base, path.replace(/^\/+/, ''));
  const missing = leadingPaths(dirname(source)).filter((path) => !vfs.exists(under(path)));
  for (const path of missing) {
    vfs.mkdir(under(path), { mode: vfs.stat(path).mode | 0o700 });
    if (verbose) ctx.stdout.write(describeTransfer(path, under(path)).replaceAll("'", ''));
  }
  const status = await copier.copy(source, under(source));
  for (const path of missing) copier.preserve(vfs.stat(path), under(path));
  return status;
}

export default defineCommand({
  name: 'cp',
  summary: 'copy files and directories',
  usage: DESTINATION_USAGE,
  description:
    'An abort or a full disk leaves no partly written file. Every copy takes its full size: none is sparse or shared.',
  options: OPTIONS,
  refused: '--copy-contents',
  run(ctx, parsed) {
    const { options, operands } = parsed;
    const copying = copyOptionsOf(ctx, parsed);
    const copier = new Copier(ctx, copying);
    const placement = placeOperands(ctx, operands, options);
    const { directory } = placement;
    if (options.parents && directory === undefined)
      throw new UsageError('with --parents, the destination must be a directory');
    return eachPath(ctx, placement.sources, 'cannot copy', (operand) => {
      const source = options.stripTrailingSlashes ? stripTrailingSlashes(operand) : operand;
      if (options.parents && directory) return copyWithParents(ctx, copier, source, directory, options.verbose);
      const destination = placement.destinationOf(source);
      // `cp -fb FILE FILE` is how a backup alone is made.
      const { backup } = copying;
      if (backup && options.force && source === destination && ctx.vfs.tryStat(source)?.type === 'file')
        return new Copier(ctx, { ...copying, backup: undefined }).copy(source, backup.nameFor(source));
      return copier.copy(source, destination);
    });
  },
});
