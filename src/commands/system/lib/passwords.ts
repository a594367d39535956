// A password is kept, salted and hashed, in the second field of /etc/passwd. There, `x` or nothing means none.
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { randomName } from '../../../text/random-name.js';
import { Tty } from '../../../kernel/io/tty.js';
import type { VFS } from '../../../kernel/vfs/vfs.js';
import { encode } from '../../../text/bytes.js';
import { fileOf } from '../../inputs.js';
import { orFail, type ToolContext } from '../../tool-context.js';

const SCHEME = 'pbkdf2-sha256-v1';
// Few enough not to hold up the page.
const ROUNDS = 2000;

export const NO_BOUNDARY =
  'Accounts are for scripts that expect them, and are no security boundary: the default user can edit /etc/passwd.';

export function hashPassword(password: string, salt: string = randomName(16)): string {
  return `$${SCHEME}$${salt}$${bytesToHex(pbkdf2(sha256, encode(password), encode(salt), { c: ROUNDS }))}`;
}

/** Rewrites a table such as /etc/passwd. `edit` changes its rows of fields in place. */
export function editTable(vfs: VFS, path: string, edit: (rows: string[][]) => unknown): void {
  orFail(`cannot update ${path}`, () => {
    const rows = vfs
      .readFileString(path)
      .split('\n')
      .filter(Boolean)
      .map((line) => line.split(':'));
    edit(rows);
    vfs.writeFile(path, rows.map((fields) => `${fields.join(':')}\n`).join(''));
  });
}

/** Reads a line from stdin, which a terminal does not echo. */
export async function readSecret(ctx: ToolContext, prompt: string): Promise<string | undefined> {
  const tty = fileOf(ctx.stdin);
  const { mode } = tty instanceof Tty ? tty : {};
  const restore =
    tty instanceof Tty && mode && ctx.defer(() => (tty.mode = mode), { label: 'restore echo', essential: true });
  if (restore) tty.mode = { ...mode, echo: false };
  ctx.stderr.write(prompt);
  const line = await ctx.stdin.read();
  ctx.stderr.write('\n');
  if (restore) await restore.run();
  return line?.replace(/\n$/, '');
}

/** Asks for the user's password, unless there is none or root is asking. */
export async function authenticate(ctx: ToolContext, user: string, prompt: string): Promise<boolean> {
  const lines = ctx.vfs.hostView.readFileString('/etc/passwd').split('\n');
  const stored = lines.find((line) => line.startsWith(`${user}:`))?.split(':')[1];
  if (ctx.process.privileged || stored === '' || stored === 'x') return true;
  const typed = await readSecret(ctx, prompt);
  return typed !== undefined && hashPassword(typed, stored?.split('$')[2]) === stored;
}
