// Enough of `fetch` for an API client. Every request passes the sandbox's network policy.
import { Buffer } from 'builtin:buffer';
import { runtime } from 'builtin:runtime';
import { toBuffer } from '../../builtins/parts/bytes.js';

type Pair = [string, string];
type Fields = Iterable<Pair> | Record<string, string>;
type Body = string | ArrayBufferView | ArrayBuffer | URLSearchParams;
type Init = { method?: string; headers?: Fields; body?: Body | null; redirect?: string; signal?: AbortSignal };

class Headers extends Map<string, string> {
  constructor(fields: Fields = []) {
    super();
    for (const [name, value] of Symbol.iterator in fields ? fields : Object.entries(fields)) this.append(name, value);
  }

  append(name: string, value: string): void {
    this.set(name, this.has(name) ? `${this.get(name)}, ${value}` : value);
  }

  override set(name: string, value: string): this {
    return super.set(name.toLowerCase(), String(value));
  }

  override get(name: string): string {
    return (super.get(name.toLowerCase()) ?? null) as string;
  }

  override has(name: string): boolean {
    return super.has(name.toLowerCase());
  }

  override delete(name: string): boolean {
    return super.delete(name.toLowerCase());
  }
}

class Response {
  readonly status: number;
  readonly statusText: string;
  readonly headers: Headers;
  readonly url: string;
  /** The chunks. It is no `ReadableStream`, but `for await` reads it. */
  readonly body: AsyncIterable<Uint8Array> | Uint8Array[];
  bodyUsed = false;

  constructor(
    body?: Body | AsyncGenerator<Uint8Array> | null,
    { status = 200, statusText = '', headers = [] as Fields, url = '' } = {},
  ) {
    this.status = status;
    this.statusText = statusText;
    this.headers = new Headers(headers);
    this.url = url;
    this.body =
      Symbol.asyncIterator in Object(body) ? (body as AsyncGenerator<Uint8Array>) : [bytesOf((body as Body) ?? '')];
  }

  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  async bytes(): Promise<Uint8Array> {
    if (this.bodyUsed) throw new TypeError('Body is unusable: Body has already been read');
    this.bodyUsed = true;
    const chunks: Uint8Array[] = [];
    for await (const chunk of this.body) chunks.push(chunk);
    return new Uint8Array(Buffer.concat(chunks));
  }

  async arrayBuffer(): Promise<ArrayBufferLike> {
    return (await this.bytes()).buffer;
  }

  async text(): Promise<string> {
    return new TextDecoder().decode(await this.bytes());
  }

  async json(): Promise<unknown> {
    return JSON.parse(await this.text());
  }
}

function bytesOf(body: Body): Uint8Array {
  return toBuffer(body instanceof URLSearchParams ? body.toString() : body);
}

async function fetch(
  url: string | URL,
  { method = 'GET', headers: fields, body, redirect, signal }: Init = {},
): Promise<Response> {
  signal?.throwIfAborted();
  const id = runtime.nextId();
  const headers = new Headers(fields);
  const type =
    typeof body === 'string' ? 'text/plain' : body instanceof URLSearchParams && 'application/x-www-form-urlencoded';
  if (type && !headers.has('content-type')) headers.set('content-type', `${type};charset=UTF-8`);
  signal?.addEventListener('abort', () => runtime.call('httpCancel', id));
  const fail = (cause: Error): never => {
    signal?.throwIfAborted();
    throw new TypeError(`fetch failed: ${cause.message}`, { cause });
  };
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let chunk; (chunk = await runtime.request('httpRead', id).catch(fail)); ) yield chunk;
    signal?.throwIfAborted();
  }

  const request = {
    url: String(url),
    method,
    redirect: (redirect ?? 'follow') === 'follow' ? 'follow' : 'manual',
  } as const;
  const head = await runtime
    .request('httpStart', id, { ...request, headers: [...headers] }, body ? bytesOf(body) : null)
    .catch(fail);
  if (redirect === 'error' && head.status >= 300 && head.status < 400) fail(new Error('unexpected redirect'));
  return new Response(chunks(), head);
}

export default { fetch, Headers, Response };
