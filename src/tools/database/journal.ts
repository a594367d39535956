// Plays a rollback journal back, for a writer whose Worker was stopped. SQLite would do so at the next open, but until
// then the file could not be copied or committed. The format is in section 3 of https://www.sqlite.org/fileformat2.html.
import type { Process } from '../../kernel/process/process.js';
import type { RegularFile } from '../../kernel/vfs/regular-file.js';
import { decode, sameBytes } from '../../text/bytes.js';

const MAGIC = Uint8Array.of(0xd9, 0xd5, 0x05, 0xf9, 0x20, 0xa1, 0x63, 0xd7);
const HEADER = { count: 8, nonce: 12, pages: 16, sectorSize: 20, pageSize: 24, bytes: 28 };
const CHECKSUM_STRIDE = 200;
/** The length and checksum of a super-journal's name, and the magic. */
const TRAILER_BYTES = 16;

const numberAt = (bytes: Uint8Array, at: number): number => new DataView(bytes.buffer).getUint32(bytes.byteOffset + at);

function headerAt(journal: RegularFile, at: number): Uint8Array | undefined {
  const header = journal.readAt(at, HEADER.bytes).slice();
  return header.length === HEADER.bytes && sameBytes(header.subarray(0, MAGIC.length), MAGIC) ? header : undefined;
}

/** A commit to several databases names a further file in each journal, and happens when that file is removed. */
function superJournalOf(journal: RegularFile): string | undefined {
  const end = journal.stat().size - TRAILER_BYTES;
  if (end < HEADER.bytes) return undefined;
  const trailer = journal.readAt(end, TRAILER_BYTES).slice();
  const length = numberAt(trailer, 0);
  if (length > end || !sameBytes(trailer.subarray(8), MAGIC)) return undefined;
  return decode(journal.readAt(end - length, length));
}

function checksum(page: Uint8Array, nonce: number): number {
  let sum = nonce;
  for (let at = page.length - CHECKSUM_STRIDE; at > 0; at -= CHECKSUM_STRIDE) sum += page[at];
  return sum >>> 0;
}

function restore(process: Process, journal: RegularFile, first: Uint8Array, database: RegularFile): void {
  const [pages, sectorSize, pageSize] = [HEADER.pages, HEADER.sectorSize, HEADER.pageSize].map((at) =>
    numberAt(first, at),
  );
  if (sectorSize < HEADER.bytes || pageSize === 0) return;
  const recordBytes = 4 + pageSize + 4;
  database.resize(pages * pageSize, process);
  for (let at = 0, header; (header = headerAt(journal, at)); at = Math.ceil(at / sectorSize) * sectorSize) {
    at += sectorSize;
    for (let left = numberAt(header, HEADER.count); left > 0; left--, at += recordBytes) {
      const record = journal.readAt(at, recordBytes);
      if (record.length < recordBytes) return;
      const [number, page] = [numberAt(record, 0), record.slice(4, -4)];
      if (number === 0 || checksum(page, numberAt(header, HEADER.nonce)) !== numberAt(record, 4 + pageSize)) return;
      if (number <= pages) database.writeAt(page, (number - 1) * pageSize, process);
    }
  }
}

/** Restores the database at `path`, and removes its journal. A journal gets its header before the file is first changed. */
export function rollBackJournal(process: Process, path: string): void {
  const { vfs } = process;
  const journalPath = `${path}-journal`;
  if (!vfs.exists(journalPath)) return;
  const journal = vfs.open(journalPath, { read: true }) as RegularFile;
  try {
    const header = headerAt(journal, 0);
    const superJournal = superJournalOf(journal);
    if (header && (superJournal === undefined || vfs.exists(superJournal))) {
      const database = vfs.open(path, { read: true, write: true }) as RegularFile;
      try {
        restore(process, journal, header, database);
      } finally {
        database.release();
      }
    }
  } finally {
    journal.release();
  }
  vfs.unlink(journalPath);
}
