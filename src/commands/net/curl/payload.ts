import { randomName } from '../../../text/random-name.js';
import { VFSError } from '../../../kernel/errors.js';
import { concatBytes, decode, encode, toBytes } from '../../../text/bytes.js';
import { basename, extname } from '../../../text/path.js';
import { UsageError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';
import { textToByteString } from '../../text/lib/byte-strings.js';
import { type CurlArguments, CurlError } from './options.js';

export interface Payload {
  body?: Uint8Array;
  type?: string;
  /** What is added to each URL's query. */
  query: string[];
}

const CANNOT_READ = 26;
const TYPES: Record<string, string> = {
  '.gif': 'image/gif',
  '.htm': 'text/html',
  '.html': 'text/html',
  '.jpeg': 'image/jpeg',
  '.jpg': 'image/jpeg',
  '.pdf': 'application/pdf',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain',
  '.xml': 'application/xml',
};

export async function readSource(ctx: ToolContext, path: string): Promise<Uint8Array> {
  try {
    const input = ctx.openInput(path);
    return await input.readAllBytes().finally(() => input.close());
  } catch (error) {
    throw error instanceof VFSError ? new CurlError(CANNOT_READ, `cannot read ${path}: ${error.description}`) : error;
  }
}

export function percentEncode(text: string): string {
  return textToByteString(text).replace(
    /[^\w.~-]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

async function urlEncoded(ctx: ToolContext, field: string): Promise<string> {
  const [, name, mark, rest = field] = /^([^=]*)(=)(.*)$/s.exec(field) ?? /^([^@]*)(@)(.*)$/s.exec(field) ?? [];
  const content = mark === '@' ? decode(await readSource(ctx, rest)) : rest;
  return (name ? `${name}=` : '') + percentEncode(content).replaceAll('%20', '+');
}

async function dataPiece(ctx: ToolContext, option: string, value: string): Promise<Uint8Array> {
  if (option === 'dataUrlencode') return encode(await urlEncoded(ctx, value));
  if (option === 'dataRaw' || value[0] !== '@') return encode(value);
  const bytes = await readSource(ctx, value.slice(1));
  return option === 'data' ? bytes.filter((byte) => byte !== 10 && byte !== 13) : bytes;
}

async function formPart(ctx: ToolContext, field: string, isLiteral: boolean): Promise<(string | Uint8Array)[]> {
  const [, name, whole] = /^([^=]*)=(.*)$/s.exec(field) ?? [];
  if (name === undefined) throw new UsageError(`the form field '${field}' has no =`);
  const unquoted = (text: string): string => text.replace(/^([@<]?)"(.*)"$/s, '$1$2');
  const [first, ...attributes] = isLiteral ? [whole] : whole.split(/;\s*(?=type=|filename=)/);
  const attribute = (key: string): string | undefined =>
    attributes.filter((text) => text.startsWith(key)).map((text) => unquoted(text.slice(key.length + 1)))[0];
  const value = isLiteral ? first : unquoted(first);
  const mark = isLiteral ? undefined : /^[@<]/.exec(first)?.[0];
  const filename = attribute('filename') ?? (mark === '@' ? basename(value.slice(1)) : undefined);
  const guessed =
    filename && (TYPES[extname(filename).toLowerCase()] ?? (mark === '@' ? 'application/octet-stream' : undefined));
  const type = attribute('type') ?? guessed;
  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, percentEncode)}"`;
  return [
    `Content-Disposition: form-data; name=${quoted(name)}${filename === undefined ? '' : `; filename=${quoted(filename)}`}\r\n`,
    type ? `Content-Type: ${type}\r\n\r\n` : '\r\n',
    mark ? await readSource(ctx, value.slice(1)) : value,
  ];
}

export async function buildPayload(ctx: ToolContext, { options, given }: CurlArguments): Promise<Payload> {
  const query: string[] = [];
  for (const field of options.urlQuery) query.push(await urlEncoded(ctx, field));
  const data = given.filter(({ name }) => /^(data|json)/.test(name));
  const fields = given.filter(({ name }) => name.startsWith('form'));
  const kinds = [data.length > 0 && !options.get, fields.length > 0, options.uploadFile !== undefined, options.head];
  if (kinds.filter(Boolean).length > 1) throw new UsageError('only one of -d, -F, -T and -I may be used');
  if (options.uploadFile !== undefined) return { query, body: await readSource(ctx, options.uploadFile) };

  const pieces: (string | Uint8Array)[] = [];
  const joined = (): Uint8Array => concatBytes(pieces.map(toBytes));
  if (fields.length > 0) {
    const boundary = '-'.repeat(24) + randomName(16);
    for (const { name, value = '' } of fields)
      pieces.push(`--${boundary}\r\n`, ...(await formPart(ctx, value, name === 'formString')), '\r\n');
    pieces.push(`--${boundary}--\r\n`);
    return { query, body: joined(), type: `multipart/form-data; boundary=${boundary}` };
  }
  if (data.length === 0) return { query };
  for (const { name, value = '' } of data)
    pieces.push(pieces.length > 0 && name !== 'json' ? '&' : '', await dataPiece(ctx, name, value));
  if (options.get) return { query: [...query, decode(joined())] };
  return {
    query,
    body: joined(),
    type: options.json === undefined ? 'application/x-www-form-urlencoded' : 'application/json',
  };
}
