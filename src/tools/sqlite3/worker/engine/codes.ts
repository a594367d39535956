// Numbers from sqlite3.h.

export const RESULT = {
  ok: 0,
  error: 1,
  busy: 5,
  locked: 6,
  readOnly: 8,
  interrupted: 9,
  ioError: 10,
  notFound: 12,
  full: 13,
  cannotOpen: 14,
  constraint: 19,
  mismatch: 20,
  row: 100,
  done: 101,
  shortRead: 522,
  readOnlyDirectory: 1544,
  nothingToDelete: 5898,
} as const;

export const OPEN = {
  readOnly: 0x1,
  readWrite: 0x2,
  create: 0x4,
  deleteOnClose: 0x8,
  exclusive: 0x10,
  uri: 0x40,
  mainDatabase: 0x100,
  mainJournal: 0x800,
  log: 0x80000,
} as const;

export const TYPE = { integer: 1, real: 2, text: 3, blob: 4, null: 5 } as const;

/** As a destructor: SQLite is to copy what it is given. */
export const TRANSIENT = -1;
