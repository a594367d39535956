// What chown and chgrp share.
import { readAccounts } from '../../../kernel/system/accounts.js';
import type { Stat } from '../../../kernel/vfs/types.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { quoteName } from '../../../text/quote.js';
import { CommandError, UsageError } from '../../failure.js';
import { lastGiven, type ParsedArguments } from '../../options.js';
import { orFail, type ToolContext } from '../../tool-context.js';
import { CHANGE_OPTIONS, changeAttributes } from './change-attributes.js';
import { gidOf, OwnerNames, uidOf } from './file-status.js';

export const OWNER_OPTIONS = {
  ...CHANGE_OPTIONS,
  dereference: { help: 'change what a symlink points to, which is the default' },
  noDereference: { short: 'h', help: 'change a symlink itself' },
  operands: { short: 'H', long: false, help: 'with -R, follow the symlinks that are named as operands' },
  always: { short: 'L', long: false, help: 'with -R, follow all symlinks' },
  never: { short: 'P', long: false, help: 'with -R, follow no symlink, which is the default' },
} as const;

export type Ownership = Partial<Pick<Stat, 'uid' | 'gid'>>;

/** `USER`, `USER:GROUP`, `:GROUP`, or `USER:` for the user's own group. */
export function parseOwnership(vfs: VFS, text: string, shown = text): Ownership {
  // The old form USER.GROUP holds only where no user has that whole name.
  const [user, group] = text.split(text.includes(':') || uidOf(vfs, text) !== undefined ? ':' : '.');
  const uid = user ? uidOf(vfs, user) : undefined;
  if (user && uid === undefined) throw new CommandError(`invalid user: ‘${shown}’`);
  const gid = group
    ? gidOf(vfs, group)
    : group === ''
      ? readAccounts(vfs).find((account) => account.uid === uid)?.gid
      : undefined;
  if (group && gid === undefined) throw new CommandError(`invalid group: ‘${shown}’`);
  return { uid, gid };
}

/** `read` turns the first operand into ids, and `only` is the ownership that a file must have to be changed. */
export function changeOwner(
  ctx: ToolContext,
  {
    options,
    operands,
    given,
  }: Pick<ParsedArguments<typeof OWNER_OPTIONS>, 'options' | 'operands'> & { given: { name: string }[] },
  read: (text: string) => Ownership,
  only: Ownership = {},
): Promise<number> {
  const { vfs } = ctx;
  const { reference } = options;
  const paths = reference === undefined ? operands.slice(1) : operands;
  if (paths.length === 0) throw new UsageError(`missing operand after ‘${operands[0]}’`);
  const model =
    reference === undefined
      ? read(operands[0])
      : orFail(`failed to get attributes of ${quoteName(reference)}`, () => vfs.stat(reference));
  const [uid, gid] = [ctx.name === 'chgrp' ? undefined : model.uid, model.gid];
  const walked = options.recursive ? (lastGiven(given, 'operands', 'always', 'never') ?? 'never') : 'operands';
  const noFollow = walked === 'never' || lastGiven(given, 'dereference', 'noDereference') === 'noDereference';
  const names = new OwnerNames(vfs);
  const subject = uid === undefined && gid !== undefined ? 'group' : 'ownership';
  const describe = (stat: Stat): string =>
    [uid !== undefined && names.user(stat.uid), gid !== undefined && names.group(stat.gid)].filter(Boolean).join(':');
  return changeAttributes(ctx, paths, options, {
    failure: `changing ${subject} of`,
    dereference: walked,
    apply({ path }) {
      const status = (): Stat => (noFollow ? vfs.lstat(path) : vfs.stat(path));
      const before = status();
      if ((only.uid ?? before.uid) === before.uid && (only.gid ?? before.gid) === before.gid)
        vfs.chown(path, uid, gid, { noFollow });
      const [was, is] = [describe(before), describe(status())];
      const of = `${subject} of ${quoteName(path)}`;
      return {
        changed: was !== is,
        describe: () => (was === is ? `${of} retained as ${is}` : `changed ${of} from ${was} to ${is}`),
      };
    },
  });
}
