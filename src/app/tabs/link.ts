import { describeError } from '../../kernel/errors.js';

type Message =
  | { call: number; method: string; args: unknown[] }
  | { reply: number; result?: unknown; failure?: { message: string; code?: string } }
  | { closed: true };

/** Calls between two tabs. Each side offers the methods of one object, and calls those of the other's. */
export class Link<Remote extends object> {
  /** Its methods give promises, which reject if the link closes. No one need wait for them. */
  readonly remote: Remote;
  /** Resolves when either side has closed the link. */
  readonly closed: Promise<void>;
  readonly #channel: BroadcastChannel;
  readonly #awaited = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  #lastCall = 0;
  #onClose: (() => void) | undefined;

  constructor(name: string, local: () => object) {
    this.closed = new Promise((resolve) => (this.#onClose = resolve));
    this.remote = new Proxy({} as Remote, {
      get:
        (_target, method: string) =>
        (...args: unknown[]) =>
          this.#call(method, args),
    });
    this.#channel = new BroadcastChannel(name);
    this.#channel.onmessage = ({ data }: MessageEvent<Message>) => {
      if ('closed' in data) return this.close();
      if ('call' in data) return this.#answer(local(), data.call, data.method, data.args);
      const { reply, result, failure } = data;
      if (failure) this.#awaited.get(reply)?.reject(Object.assign(new Error(), failure));
      else this.#awaited.get(reply)?.resolve(result);
      this.#awaited.delete(reply);
    };
  }

  close(): void {
    this.#post({ closed: true });
    this.#channel.close();
    this.#onClose?.();
    this.#onClose = undefined;
    for (const awaited of this.#awaited.values()) awaited.reject(new Error('the other tab has closed'));
    this.#awaited.clear();
  }

  #post(message: Message): void {
    if (this.#onClose) this.#channel.postMessage(message);
  }

  #call(method: string, args: unknown[]): Promise<unknown> {
    const answered = new Promise((resolve, reject) => {
      if (!this.#onClose) throw new Error('the other tab has closed');
      this.#post({ call: ++this.#lastCall, method, args });
      this.#awaited.set(this.#lastCall, { resolve, reject });
    });
    answered.catch(() => {});
    return answered;
  }

  async #answer(local: object, reply: number, method: string, args: unknown[]): Promise<void> {
    try {
      this.#post({ reply, result: await Reflect.apply(Reflect.get(local, method), local, args) });
    } catch (error) {
      this.#post({ reply, failure: { message: describeError(error), code: (error as { code?: string }).code } });
    }
  }
}
