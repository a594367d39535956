const TAB = 8;

/** The column that spaces and tabs lead to. */
export function columnAfterBlanks(column: number, blanks: string): number {
  let at = column;
  for (const blank of blanks) at += blank === '\t' ? TAB - (at % TAB) : 1;
  return at;
}

/** Tabs as far as they go, and then spaces. A single column is always a space. */
export function tabsBetween(from: number, to: number): string {
  const tabs = to - from > 1 ? Math.floor(to / TAB) - Math.floor(from / TAB) : 0;
  return tabs > 0 ? '\t'.repeat(tabs) + ' '.repeat(to % TAB) : ' '.repeat(Math.max(0, to - from));
}
