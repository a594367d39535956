import type { Output } from '../../../kernel/io/output.js';
import { replaceFile } from '../../replace-file.js';
import { orFail } from '../../tool-context.js';
import type { Runtime } from './runtime.js';
import type { Streams } from './streams.js';

/** `-i inplace`: what is printed while a file is read becomes that file, once it has been read. */
export class InPlace {
  readonly #runtime: Runtime;
  readonly #streams: Streams;
  #commit: (() => Promise<void>) | undefined;

  constructor(runtime: Runtime, streams: Streams) {
    this.#runtime = runtime;
    this.#streams = streams;
  }

  async begin(path: string): Promise<void> {
    const runtime = this.#runtime;
    const { ctx } = runtime;
    const suffix = runtime.outsideText(
      runtime.global('inplace::suffix').value ?? runtime.global('INPLACE_SUFFIX').value,
    );
    let finish: () => void;
    const finished = new Promise<void>((resolve) => (finish = resolve));
    const output = await new Promise<Output>((opened, failed) => {
      const replaced = replaceFile(ctx, path, (draft) => {
        opened(draft);
        return finished;
      });
      replaced.catch(failed);
      this.#commit = () => {
        if (suffix !== '') orFail(path + suffix, () => ctx.vfs.copyFile(path, path + suffix));
        finish();
        return replaced;
      };
    });
    this.#streams.stdout.redirect(output);
  }

  async end(): Promise<void> {
    const commit = this.#commit;
    this.#commit = undefined;
    if (commit) this.#streams.stdout.redirect(this.#runtime.ctx.stdout);
    await commit?.();
  }
}
