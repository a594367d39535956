// The zip container: stored and deflated members, with Unix modes and times. Zip64 is read but not written.
import { concatBytes, decode, encode, isAscii } from '../../../../text/bytes.js';
import { nearestInstant, type TimeZone, utcTime } from '../../../../text/time-zone.js';
import { ArchiveError, ByteReader, type Chunks, viewOf } from './byte-reader.js';
import { Checksum, checkedSlices, inflate, inflateSmall, SMALL_BYTES, slicesOf } from './deflate.js';
import { CIPHER_HEADER_BYTES, ZipCipher } from './zip-cipher.js';

export interface ZipMember {
  /** A directory's ends in a slash. */
  name: string;
  /** With the bits of the file's type. Absent if the archive was not made on Unix. */
  mode: number | undefined;
  mtime: number;
  method: number;
  /** Set if it is encrypted: the byte that the right password reveals, and the time field if that byte is of it. */
  seal?: { check: number; dosTime?: number };
  isText?: boolean;
  /** How the archive that it was read from describes it, for listings. */
  origin?: { version: number; flags: number; hasExtra: boolean };
  crc: number;
  size: number;
  /** The content as it is in the archive. */
  packed: Uint8Array;
}

export interface Zip {
  members: ZipMember[];
  comment: string;
}

export const STORED = 0;
export const DEFLATED = 8;
const AES = 99;
const SIGNATURES = {
  local: 0x04034b50,
  central: 0x02014b50,
  end: 0x06054b50,
  locator64: 0x07064b50,
  descriptor: 0x08074b50,
};
const EXTRA = { zip64: 1, times: 0x5455, unicodePath: 0x7075 };
const UNIX = 3;
const UTF8_FLAG = 0x800;
const ENCRYPTED_FLAG = 1;
/** The sizes and checksum follow the data. */
export const DESCRIPTOR_FLAG = 8;
/** The upper half of the code page that the format prescribes. */
const CP437 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0';
const MAX_16 = 0xffff;
const MAX_32 = 0xffffffff;

function dosTime(ms: number, zone: TimeZone): number {
  const wall = new Date(Math.min(Math.max(ms + zone.offsetAt(ms) * 1000, utcTime(1980, 0, 1)), utcTime(2107, 11, 31)));
  const date = ((wall.getUTCFullYear() - 1980) << 9) | ((wall.getUTCMonth() + 1) << 5) | wall.getUTCDate();
  return date * 0x10000 + ((wall.getUTCHours() << 11) | (wall.getUTCMinutes() << 5) | (wall.getUTCSeconds() >> 1));
}

function fromDosTime(bits: number, zone: TimeZone): number {
  const seconds = ((bits >> 11) & 31) * 3600 + ((bits >> 5) & 63) * 60 + (bits & 31) * 2;
  return nearestInstant(utcTime(1980 + (bits >>> 25), ((bits >> 21) & 15) - 1, (bits >> 16) & 31, seconds), zone);
}

/** Little-endian numbers, each as wide in bytes as the digit in its place in `widths`. */
function pack(widths: string, ...values: number[]): Uint8Array {
  const bytes: number[] = [];
  values.forEach((value, index) => {
    for (let byte = 0; byte < Number(widths[index]); byte++) bytes.push(value >>> (8 * byte));
  });
  return new Uint8Array(bytes);
}

/** The fields that a member's two headers share, from the version to the checksum and sizes. */
function sharedFields({ name, mtime, method, crc, size, packed, seal }: ZipMember, zone: TimeZone): Uint8Array {
  const flags =
    (!isAscii(name) && name.isWellFormed() ? UTF8_FLAG : 0) |
    (seal ? ENCRYPTED_FLAG : 0) |
    (seal?.dosTime === undefined ? 0 : DESCRIPTOR_FLAG);
  const time = seal?.dosTime ?? dosTime(mtime, zone);
  return pack('2224444', method === STORED ? 10 : 20, flags, method, time, crc, packed.length, size);
}

export function* writeZip({ members, comment }: Zip, zone: TimeZone): Generator<Uint8Array> {
  const directory: Uint8Array[] = [];
  let offset = 0;
  for (const member of members) {
    const { name, mode, mtime, method, crc, size, packed, seal, isText } = member;
    if (method === AES) throw new ArchiveError(`${name}: AES encryption is not supported`);
    if (members.length >= MAX_16 || Math.max(size, offset + packed.length) >= MAX_32)
      throw new ArchiveError('too large: writing Zip64 is not supported');
    const [nameBytes, times] = [encode(name), pack('2214', EXTRA.times, 5, 1, Math.floor(mtime / 1000))];
    const shared = concatBytes([sharedFields(member, zone), pack('22', nameBytes.length, times.length)]);
    const attributes = (mode ?? 0) * 0x10000 + (name.endsWith('/') ? 0x10 : 0);
    directory.push(
      pack('411', SIGNATURES.central, 30, mode === undefined ? 0 : UNIX),
      shared,
      pack('22244', 0, 0, isText ? 1 : 0, attributes, offset),
      nameBytes,
      times,
    );
    const pieces = [concatBytes([pack('4', SIGNATURES.local), shared, nameBytes, times]), packed];
    if (seal?.dosTime !== undefined) pieces.push(pack('4444', SIGNATURES.descriptor, crc, packed.length, size));
    yield* pieces;
    for (const piece of pieces) offset += piece.length;
  }
  const [listing, note] = [concatBytes(directory), encode(comment)];
  if (note.length > MAX_16) throw new ArchiveError('the comment is too long');
  yield concatBytes([
    listing,
    pack('42222442', SIGNATURES.end, 0, 0, members.length, members.length, listing.length, offset, note.length),
    note,
  ]);
}

function extraField(extra: Uint8Array, id: number): DataView | undefined {
  const view = viewOf(extra);
  for (let at = 0; at + 4 <= extra.length; at += 4 + view.getUint16(at + 2, true)) {
    if (view.getUint16(at, true) === id) return viewOf(extra.subarray(at + 4, at + 4 + view.getUint16(at + 2, true)));
  }
  return undefined;
}

/** Windows writes names in its old code page, and may add the true one in a field that holds the old one's CRC. */
function nameOf(bytes: Uint8Array, extra: Uint8Array, isUnix: boolean): string {
  const unicode = extraField(extra, EXTRA.unicodePath);
  if (unicode && unicode.byteLength > 5) {
    const checksum = new Checksum();
    checksum.add(bytes);
    if (unicode.getUint32(1, true) === checksum.crc)
      return decode(new Uint8Array(unicode.buffer, unicode.byteOffset + 5, unicode.byteLength - 5));
  }
  const name = decode(bytes);
  if (isUnix || name.isWellFormed()) return name;
  return Array.from(bytes, (byte) => (byte < 128 ? String.fromCharCode(byte) : CP437[byte - 128])).join('');
}

function sealOf(flags: number, time: number, crc: number): ZipMember['seal'] {
  if (!(flags & ENCRYPTED_FLAG)) return undefined;
  return flags & DESCRIPTOR_FLAG ? { check: (time >> 8) & 255, dosTime: time } : { check: crc >>> 24 };
}

function readMembers(bytes: Uint8Array, end: number, zone: TimeZone): ZipMember[] {
  const view = viewOf(bytes);
  const [u16, u32] = [(at: number) => view.getUint16(at, true), (at: number) => view.getUint32(at, true)];
  const u64 = (at: number, within = view): number => Number(within.getBigUint64(at, true));
  const end64 = end >= 20 && u32(end - 20) === SIGNATURES.locator64 ? u64(end - 12) : undefined;
  // Offsets do not count anything that was put before the archive, such as a script.
  const shift = end64 === undefined ? end - u32(end + 12) - u32(end + 16) : 0;
  const members: ZipMember[] = [];
  let at = end64 === undefined ? u32(end + 16) + shift : u64(end64 + 48);
  for (let left = end64 === undefined ? u16(end + 10) : u64(end64 + 32); left > 0; left--) {
    if (u32(at) !== SIGNATURES.central) throw new RangeError();
    const extraAt = at + 46 + u16(at + 28);
    const extra = bytes.subarray(extraAt, extraAt + u16(at + 30));
    const [wide, times] = [extraField(extra, EXTRA.zip64), extraField(extra, EXTRA.times)];
    let widened = 0;
    const [size, packedSize, local] = [24, 20, 42].map((field) =>
      wide && u32(at + field) === MAX_32 ? u64(8 * widened++, wide) : u32(at + field),
    );
    const start = shift + local + 30 + u16(shift + local + 26) + u16(shift + local + 28);
    if (u32(shift + local) !== SIGNATURES.local || start + packedSize > end) throw new RangeError();
    const isUnix = bytes[at + 5] === UNIX;
    const name = nameOf(bytes.subarray(at + 46, extraAt), extra, isUnix);
    members.push({
      name: isUnix ? name : name.replaceAll('\\', '/'),
      mode: (isUnix && u16(at + 40)) || undefined,
      mtime:
        times && times.byteLength >= 5 && times.getUint8(0) & 1
          ? times.getUint32(1, true) * 1000
          : fromDosTime(u32(at + 12), zone),
      method: u16(at + 10),
      seal: sealOf(u16(at + 8), u32(at + 12), u32(at + 16)),
      isText: (u16(at + 36) & 1) === 1,
      origin: { version: bytes[at + 4], flags: u16(at + 8), hasExtra: extra.length > 0 },
      crc: u32(at + 16),
      size,
      packed: bytes.subarray(start, start + packedSize),
    });
    at = extraAt + extra.length + u16(at + 32);
  }
  return members;
}

/** The members, as views of `bytes`. `zone` is for archives that record only local times. */
export function readZip(bytes: Uint8Array, zone: TimeZone): Zip {
  const view = viewOf(bytes);
  const earliest = Math.max(0, bytes.length - 22 - MAX_16);
  let end = bytes.length - 22;
  while (end >= earliest && view.getUint32(end, true) !== SIGNATURES.end) end--;
  if (end < earliest)
    throw new ArchiveError('End-of-central-directory signature not found: this is no zip file, or it is cut off');
  try {
    const comment = decode(bytes.subarray(end + 22, end + 22 + view.getUint16(end + 20, true)));
    return { members: readMembers(bytes, end, zone), comment };
  } catch (error) {
    throw error instanceof RangeError ? new ArchiveError('the central directory is damaged') : error;
  }
}

/** A member's `packed` content, encrypted. Its `seal` is then `{ check: crc >>> 24 }`. */
export function* sealedSlices({ packed, crc }: ZipMember, password: string): Generator<Uint8Array> {
  const cipher = new ZipCipher(password);
  yield cipher.encrypt(crypto.getRandomValues(new Uint8Array(CIPHER_HEADER_BYTES)).with(-1, crc >>> 24));
  for (const slice of slicesOf(packed)) yield cipher.encrypt(slice);
}

export class PasswordError extends ArchiveError {}

function* openedSlices({ packed, seal }: ZipMember, password: string | undefined): Generator<Uint8Array> {
  if (password === undefined) throw new PasswordError('it is encrypted, and no password was given');
  const cipher = new ZipCipher(password);
  if (cipher.decrypt(packed.subarray(0, CIPHER_HEADER_BYTES)).at(-1) !== seal?.check)
    throw new PasswordError('incorrect password');
  for (const slice of slicesOf(packed.subarray(CIPHER_HEADER_BYTES))) yield cipher.decrypt(slice);
}

function expand(member: ZipMember, password: string | undefined, checksum: Checksum): Chunks {
  const { method, packed, size, seal } = member;
  if (method === DEFLATED && !seal && Math.max(size, packed.length) <= SMALL_BYTES)
    return checkedSlices(inflateSmall(packed, size + 1), checksum);
  function* slices(): Generator<Uint8Array> {
    for (const slice of seal ? openedSlices(member, password) : [packed])
      yield* method === STORED ? checkedSlices(slice, checksum) : [slice];
    // The streaming decoder looks a little past its stream, where gzip has a trailer.
    if (method === DEFLATED) yield new Uint8Array(8);
  }
  return method === STORED ? slices() : inflate(new ByteReader(slices()), checksum);
}

/** The content of a member, which is never longer than its `size`. A wrong checksum throws at the end. */
export async function* unpackMember(member: ZipMember, password?: string): AsyncGenerator<Uint8Array, void> {
  const { method, crc, size } = member;
  if (method !== STORED && method !== DEFLATED)
    throw new ArchiveError(
      method === AES ? 'AES encryption is not supported' : `unsupported compression method ${method}`,
    );
  const checksum = new Checksum();
  for await (const chunk of expand(member, password, checksum)) {
    if (checksum.size > size) break;
    yield chunk;
  }
  if (checksum.size !== size) throw new ArchiveError(`bad length (should be ${size})`);
  const hex = (value: number): string => value.toString(16).padStart(8, '0');
  if (checksum.crc !== crc) throw new ArchiveError(`bad CRC ${hex(checksum.crc)}  (should be ${hex(crc)})`);
}
