import type { Output } from '../../../kernel/io/output.js';
import { escapeUnprintable } from '../../../text/quote.js';
import { replaceFile } from '../../replace-file.js';
import { fit } from '../../screen/lib/cells.js';
import { humanSize } from '../../sizes.js';
import type { ToolContext } from '../../tool-context.js';

export const [PARTIAL_CONTENT, RANGE_NOT_SATISFIABLE] = [206, 416];
const PROGRESS_MS = 100;

/** The file appears, or changes, only once all of it has come. With `appends`, it starts with what it has now. */
export function saveAs(
  ctx: ToolContext,
  path: string,
  appends: boolean,
  write: (output: Output) => Promise<void>,
): Promise<void> {
  const { vfs } = ctx;
  const target = path.startsWith('/dev/') || vfs.tryLstat(path)?.type !== 'symlink' ? path : vfs.canonicalPath(path);
  const existing = vfs.tryStat(target);
  const isFile = existing?.type === 'file' && !existing.special && !target.startsWith('/dev/');
  // A rename would get round the file's permissions.
  if (isFile) vfs.open(target, { write: true }).release();
  return replaceFile(ctx, target, async (output) => {
    const input = appends && isFile ? ctx.openInput(target) : undefined;
    for (let bytes; (bytes = await input?.readBytes()); ) await output.send(bytes);
    input?.close();
    await write(output);
  });
}

/** Whether a response carries on from exactly `offset`. A page may not be shown the header that says so. */
export function resumesAt({ status, headers }: Response, offset: number): boolean {
  return status === PARTIAL_CONTENT && (headers.get('content-range')?.startsWith(`bytes ${offset}-`) ?? true);
}

/** Passes the pieces on, with a line on stderr that shows how far they have got, if that is a terminal. */
export async function* withProgress(
  { stderr }: ToolContext,
  name: string,
  total: number | undefined,
  pieces: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  if (!stderr.isTTY) return yield* pieces;
  const startedAt = performance.now();
  let [received, shownAt] = [0, -Infinity];
  const show = (): void => {
    shownAt = performance.now();
    const share = total ? Math.min(1, received / total) : undefined;
    const bar =
      share === undefined
        ? ''
        : `${String(Math.floor(share * 100)).padStart(3)}% [${'='.repeat(share * 20).padEnd(20)}] `;
    const rate = humanSize(Math.round((received * 1000) / Math.max(1, shownAt - startedAt)));
    const line = `${fit(escapeUnprintable(name), 24)} ${bar}${humanSize(received)}  ${rate}B/s`;
    stderr.write(`\r\x1b[K${fit(line, (stderr.columns ?? 80) - 1)}`);
  };
  try {
    for await (const piece of pieces) {
      received += piece.length;
      if (performance.now() - shownAt > PROGRESS_MS) show();
      yield piece;
    }
    show();
  } finally {
    if (shownAt > -Infinity) stderr.write('\n');
  }
}
