// The tables of `unzip -l`, `unzip -v` and zipinfo.
import { formatPermissions } from '../../../text/file-mode.js';
import { escapeUnprintable } from '../../../text/quote.js';
import { strftime } from '../../../text/strftime.js';
import { CIPHER_HEADER_BYTES } from '../lib/formats/zip-cipher.js';
import { DEFLATED, DESCRIPTOR_FLAG, STORED, type ZipMember } from '../lib/formats/zip.js';

export interface Listing {
  head: string[];
  rows: string[];
  foot: string[];
}

const right = (value: number | string, width: number): string => String(value).padStart(width);
const packedSize = ({ packed, seal }: ZipMember): number => packed.length - (seal ? CIPHER_HEADER_BYTES : 0);
const saving = (size: number, packed: number): number => (size === 0 ? 0 : 100 - (100 * packed) / size);
/** Normal, maximum, fast or super fast, as the compressor recorded. */
const effortOf = ({ origin }: ZipMember): string => 'NXFS'[((origin?.flags ?? 0) >> 1) & 3];

export const countFiles = (count: number): string => `${count} file${count === 1 ? '' : 's'}`;

function totalsOf(members: ZipMember[]): { size: number; packed: number; files: string } {
  const sum = (of: (member: ZipMember) => number): number => members.reduce((total, member) => total + of(member), 0);
  return { size: sum(({ size }) => size), packed: sum(packedSize), files: countFiles(members.length) };
}

export function shortListing(members: ZipMember[], timeZone: string | undefined): Listing {
  const total = totalsOf(members);
  const gap = ' '.repeat(21);
  return {
    head: ['  Length      Date    Time    Name', '---------  ---------- -----   ----'],
    rows: members.map(
      ({ size, mtime, name }) =>
        `${right(size, 9)}  ${strftime('%F %R', mtime, timeZone)}   ${escapeUnprintable(name)}`,
    ),
    foot: [`---------${gap}-------`, `${right(total.size, 9)}${gap}${total.files}`],
  };
}

export function verboseListing(members: ZipMember[], timeZone: string | undefined): Listing {
  const total = totalsOf(members);
  const sizes = (size: number, method: string, packed: number): string =>
    `${right(size, 8)}  ${method.padEnd(7)}${right(packed, 8)} ${right(Math.round(saving(size, packed)), 3)}%`;
  const row = (member: ZipMember): string => {
    const { size, method, mtime, crc, name } = member;
    const methodName =
      method === STORED ? 'Stored' : method === DEFLATED ? `Defl:${effortOf(member)}` : `Unk:${method}`;
    return `${sizes(size, methodName, packedSize(member))} ${strftime('%F %R', mtime, timeZone)} ${crc.toString(16).padStart(8, '0')}  ${escapeUnprintable(name)}`;
  };
  const gap = ' '.repeat(28);
  return {
    head: [
      ' Length   Method    Size  Cmpr    Date    Time   CRC-32   Name',
      '--------  ------  ------- ---- ---------- ----- --------  ----',
    ],
    rows: members.map(row),
    foot: [`--------          -------  ---${gap}-------`, `${sizes(total.size, '', total.packed)}${gap}${total.files}`],
  };
}

export function infoRow(member: ZipMember, timeZone: string | undefined, showsPacked: boolean): string {
  const { name, mode, size, mtime, method, seal, isText, origin } = member;
  const type = name.endsWith('/') ? 'd' : ((mode ?? 0) & 0o170000) === 0o120000 ? 'l' : '-';
  const kind =
    (seal ? 'BT' : 'bt')[isText ? 1 : 0] +
    '-xlX'[Number(origin?.hasExtra) + ((origin?.flags ?? 0) & DESCRIPTOR_FLAG ? 2 : 0)];
  return [
    mode === undefined ? `${type}rw----`.padEnd(10) : type + formatPermissions(mode),
    right(((origin?.version ?? 0) / 10).toFixed(1), 4),
    mode === undefined ? 'fat' : 'unx',
    right(size, 8),
    kind,
    ...(showsPacked ? [right(member.packed.length, 8)] : []),
    method === STORED ? 'stor' : method === DEFLATED ? `def${effortOf(member)}` : `u${String(method).padStart(3, '0')}`,
    strftime('%y-%b-%d %R', mtime, timeZone),
    escapeUnprintable(name),
  ].join(' ');
}

export function infoTotals(members: ZipMember[]): string {
  const { size, packed, files } = totalsOf(members);
  return `${files}, ${size} bytes uncompressed, ${packed} bytes compressed:  ${saving(size, packed).toFixed(1)}%`;
}
