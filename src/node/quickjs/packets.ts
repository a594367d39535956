// Between `node`'s Worker and the kernel's thread, JSON and bytes travel as one packet, in as many messages as it takes.
import { concatBytes } from '../../text/bytes.js';
import { MESSAGE_BYTES } from '../../workers/protocol.js';

const LENGTH_BYTES = 4;

export function pack(json: Uint8Array, bytes: Uint8Array[]): Uint8Array {
  const length = new Uint8Array(LENGTH_BYTES);
  new DataView(length.buffer).setUint32(0, json.length);
  return concatBytes([length, json, ...bytes]);
}

export function unpack(pieces: Uint8Array[]): [json: Uint8Array, bytes: Uint8Array] {
  const packet = concatBytes(pieces);
  const end = LENGTH_BYTES + new DataView(packet.buffer, packet.byteOffset).getUint32(0);
  return [packet.subarray(LENGTH_BYTES, end), packet.subarray(end)];
}

export function* piecesOf(packet: Uint8Array): Generator<[piece: Uint8Array, more: boolean]> {
  for (let at = 0; at < packet.length; at += MESSAGE_BYTES) {
    yield [packet.subarray(at, at + MESSAGE_BYTES), at + MESSAGE_BYTES < packet.length];
  }
}
