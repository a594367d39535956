import { Buffer } from 'builtin:buffer';
import Stream from 'readable-stream/lib/stream.js';

type Source = AsyncIterable<string | Uint8Array>;

async function buffer(source: Source): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of source) chunks.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
  return Buffer.concat(chunks);
}

const text = async (source: Source): Promise<string> => new TextDecoder().decode(await buffer(source));

const consumers = {
  buffer,
  text,
  json: async (source: Source): Promise<unknown> => JSON.parse(await text(source)),
  arrayBuffer: async (source: Source): Promise<ArrayBuffer> => Uint8Array.from(await buffer(source)).buffer,
};

export default Object.defineProperty(Stream, 'consumers', { value: consumers });
