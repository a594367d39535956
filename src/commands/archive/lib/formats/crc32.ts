// The CRC-32 of gzip and zip.

// Four tables, so that a turn of the loop takes four bytes.
const CRC_TABLES = new Int32Array(1024);
for (let index = 0; index < CRC_TABLES.length; index++) {
  let crc = index < 256 ? index : CRC_TABLES[index - 256];
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  CRC_TABLES[index] = crc;
}

/** One step of the bare CRC-32 register. */
export function crcStep(crc: number, byte: number): number {
  return CRC_TABLES[(crc ^ byte) & 255] ^ (crc >>> 8);
}

export function extendCrc32(bytes: Uint8Array, start: number): number {
  const table = CRC_TABLES;
  let crc = ~start;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) {
    crc ^= bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    crc =
      table[768 + (crc & 255)] ^
      table[512 + ((crc >>> 8) & 255)] ^
      table[256 + ((crc >>> 16) & 255)] ^
      table[crc >>> 24];
  }
  for (; at < bytes.length; at++) crc = crcStep(crc, bytes[at]);
  return ~crc >>> 0;
}
