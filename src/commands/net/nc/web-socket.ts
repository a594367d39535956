import { CHUNK_BYTES } from '../../../kernel/io/open-file.js';
import { LimitError } from '../../../kernel/limits.js';
import { startTimer } from '../../../kernel/process/scheduler.js';
import { concatBytes, decode, encode } from '../../../text/bytes.js';
import { CommandError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';
import type { Connection } from './connection.js';

// Closed on purpose, with or without a code, or because the server is going away.
const ORDERLY = [1000, 1001, 1005];
// A WebSocket does not say when it has room again.
const CONGESTION_POLL_MS = 10;

export async function openWebSocket(ctx: ToolContext, address: string, timeout = Infinity): Promise<Connection> {
  const { process, limits } = ctx;
  const url = process.kernel.network.checkSocket(address);
  if (typeof WebSocket !== 'function')
    throw new CommandError('this runtime has no WebSocket; Node has one from version 22');
  const socket = new WebSocket(url.href);
  ctx.defer(() => socket.close(), { label: `hang up on ${url.host}`, essential: true });
  socket.binaryType = 'arraybuffer';

  let inbox: Uint8Array[] = [];
  let unread = 0;
  let ending: Error | null | undefined;
  let wake = (): void => {};
  socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
    if (ending) return;
    const bytes = typeof data === 'string' ? encode(data.endsWith('\n') ? data : `${data}\n`) : new Uint8Array(data);
    inbox.push(bytes);
    // The sender cannot be made to wait, so a reader that falls too far behind loses the connection.
    if ((unread += bytes.length) > limits.pipeBytes) ending = new LimitError(limits, 'pipeBytes');
    wake();
  };
  const gone = new Promise<void>((resolve) => {
    socket.onclose = ({ code, reason }) => {
      ending ??= ORDERLY.includes(code)
        ? null
        : new CommandError(`the connection closed with code ${code} ${reason}`.trimEnd());
      resolve();
      wake();
    };
  });

  let cancel = (): void => {};
  await process
    .wait<void>((resolve, reject) => {
      const fail = (why: string): void => reject(new CommandError(`cannot open a WebSocket to ${url.origin}${why}`));
      socket.onopen = () => resolve();
      socket.onerror = () => fail('');
      cancel = startTimer(timeout, () => fail(': timed out'));
    })
    .finally(() => cancel());

  return {
    sendsLines: true,
    gone,
    async send(bytes) {
      const text = decode(bytes);
      if (socket.readyState === socket.OPEN)
        socket.send(text.isWellFormed() ? text.replace(/\n$/, '') : (bytes as BufferSource));
      while (socket.bufferedAmount > CHUNK_BYTES && ending === undefined) await ctx.sleep(CONGESTION_POLL_MS);
    },
    endSending: () => socket.close(),
    async receive() {
      while (inbox.length === 0 && ending === undefined) await process.wait<void>((resolve) => void (wake = resolve));
      if (inbox.length === 0 && ending) throw ending;
      const bytes = inbox.length > 0 ? concatBytes(inbox) : null;
      [inbox, unread] = [[], 0];
      return bytes;
    },
    close: () => socket.close(),
  };
}
