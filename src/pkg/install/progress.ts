// Shows how the downloads of an install are going, and afterwards what it has to warn of.
import type { ToolContext } from '../../commands/tool-context.js';
import { Sources } from './sources.js';
import { Transfers } from './transfers.js';

const CLEAR_LINE = '\r\x1b[K';

/** `describe` names what is being fetched. */
export async function withSources<T>(
  ctx: ToolContext,
  describe: () => string,
  work: (sources: Sources) => Promise<T>,
  isSilent = false,
): Promise<T> {
  const { stderr } = ctx;
  let state = 'idle';
  const transfers = new Transfers(ctx.process, (downloads, bytes) => {
    if (!stderr.isTTY || isSilent || state === 'over') return;
    const line = `fetching ${describe()}: ${downloads} ${downloads === 1 ? 'download' : 'downloads'}, ${Math.ceil(bytes / 1000)} kB`;
    stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns ?? Infinity) - 1));
    state = 'showing';
  });
  let result: T;
  try {
    result = await work(new Sources(transfers));
  } finally {
    if (state === 'showing') stderr.write(CLEAR_LINE);
    state = 'over';
  }
  // Strangers wrote parts of these, which must not drive the terminal.
  if (!isSilent) for (const warning of transfers.warnings) ctx.warn(warning.replace(/\p{Cc}+/gu, ' '));
  return result;
}
