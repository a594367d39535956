// Requests to a git server. They all pass the sandbox's network policy, and carry the user's credentials.
import { NetworkError, type NetworkRequest } from '../../../kernel/network.js';
import { concatBytes, encode } from '../../../text/bytes.js';
import { withProgress } from '../../progress.js';
import { fatal } from '../errors.js';
import type { Session } from '../session.js';

const basic = (user: string, password: string): string =>
  `Basic ${btoa(String.fromCharCode(...encode(`${user}:${password}`)))}`;
const fromUrl = ({ username, password }: URL): string =>
  basic(decodeURIComponent(username), decodeURIComponent(password));

async function ask({ ctx }: Session, question: string, isSecret: boolean): Promise<string> {
  ctx.stderr.write(question);
  if (!isSecret) return ((await ctx.stdin.read()) ?? '').replace(/\n$/, '');
  ctx.setRawMode?.(true);
  let answer = '';
  for (let key; (key = await ctx.stdin.read()) !== null && !/[\r\n]/.test(key); ) {
    if (key === '\x03') throw fatal('no password was given', 130);
    answer = key === '\x7f' ? answer.slice(0, -1) : answer + key;
  }
  ctx.setRawMode?.(false);
  ctx.stderr.write('\n');
  return answer;
}

export class HttpClient {
  /** The repository's address, without credentials. */
  readonly url: string;
  readonly #git: Session;
  readonly #typed: URL;
  /** Where requests go, which a redirect may change. */
  #base: string;
  #authorization: string | undefined;

  constructor(git: Session, address: string) {
    if (!URL.canParse(address)) throw fatal(`'${address}' is not a valid URL`);
    this.#git = git;
    this.#typed = new URL(address);
    this.url = address.replace(/(?<=\/\/)[^/]*@/, '');
    this.#base = this.url.replace(/\/+$/, '');
    if (this.#typed.username) this.#authorization = fromUrl(this.#typed);
  }

  async #findCredentials(): Promise<string> {
    const git = this.#git;
    const { origin } = new URL(this.#base);
    const stored = git.config.all('credential.helper').includes('store')
      ? git.readOptional(`${git.env.HOME}/.git-credentials`)
      : '';
    const known = stored?.split('\n').find((line) => URL.canParse(line) && new URL(line).origin === origin);
    if (known) return fromUrl(new URL(known));
    if (!git.ctx.stdin.isTTY || git.env.GIT_TERMINAL_PROMPT === '0')
      throw fatal(`could not read Username for '${origin}': terminal prompts disabled`);
    await git.output.flush();
    const user = decodeURIComponent(this.#typed.username) || (await ask(git, `Username for '${origin}': `, false));
    return basic(user, await ask(git, `Password for '${origin}': `, true));
  }

  #headers(extra: Record<string, string>): Headers {
    const headers = new Headers(extra);
    const isHome = new URL(this.#base).origin === this.#typed.origin;
    for (const { key, value = '' } of isHome ? this.#git.config.settings : []) {
      const scope = /^http\.(?:(.*?)\/?\.)?extraheader$/.exec(key);
      const [name, text] = value.split(/:(.*)/s) as [string, string?];
      if (scope && text && (!scope[1] || `${this.url}/`.startsWith(`${scope[1]}/`))) headers.append(name, text.trim());
    }
    if (this.#authorization) headers.set('Authorization', this.#authorization);
    return headers;
  }

  async #read(response: Response): Promise<Uint8Array> {
    const { process, memory } = this.#git.ctx;
    const reader = response.body?.getReader();
    const chunks: Uint8Array[] = [];
    let size = 0;
    const gather = async (): Promise<void> => {
      for (let chunk; (chunk = (await reader?.read())?.value); size += chunk.length) {
        // It is held in pieces, joined, and once more without the protocol's framing.
        memory.take(3 * chunk.length);
        chunks.push(chunk);
      }
    };
    await withProgress(process, gather(), () => `${(size / 2 ** 20).toFixed(1)} MiB received`);
    return concatBytes(chunks);
  }

  async request(
    path: string,
    headers: Record<string, string> = {},
    body?: Uint8Array,
    mayAsk = true,
  ): Promise<Uint8Array> {
    const { process, signal } = this.#git.ctx;
    const request: NetworkRequest = { method: body ? 'POST' : 'GET', headers: this.#headers(headers), body, signal };
    let response: Response;
    try {
      response = await process.waitFor(process.kernel.network.fetch(this.#base + path, request));
    } catch (error) {
      throw error instanceof NetworkError ? fatal(`unable to access '${this.#base}/': ${error.message}`) : error;
    }
    if (!body && response.url.endsWith(path)) {
      if (new URL(response.url).origin !== new URL(this.#base).origin) this.#authorization = undefined;
      this.#base = response.url.slice(0, -path.length);
    }
    if (response.ok) return this.#read(response);
    void response.body?.cancel().catch(() => {});
    if (response.status === 404) throw fatal(`repository '${this.#base}/' not found`);
    if (response.status !== 401)
      throw fatal(`unable to access '${this.#base}/': The requested URL returned error: ${response.status}`);
    if (!mayAsk || this.#typed.password) throw fatal(`Authentication failed for '${this.#base}/'`);
    this.#authorization = await this.#findCredentials();
    return this.request(path, headers, body, false);
  }
}
