/** SQLite's own numbers for how far a connection has locked a database. */
export const LEVEL = { none: 0, shared: 1, reserved: 2, pending: 3, exclusive: 4 } as const;
