// Prints a pair of lines, or one that has no partner, as one line of output.
import type { Output } from '../../../kernel/io/output.js';
import type { MaybeAsync } from '../../../kernel/maybe-async.js';
import { ByteBuilder } from '../lib/byte-builder.js';
import type { Span } from '../lib/line-reader.js';
import { BLANKS, FieldCursor, NO_SEPARATOR } from './fields.js';

/** A file (0 or 1) and a field of it, or `undefined` for the join field. */
export type Column = { side: number; field: number } | undefined;

export interface Layout {
  readonly separator: number;
  readonly lineEnd: number;
  readonly keyFields: readonly number[];
  readonly filler: Uint8Array;
}

export class RowPrinter {
  /** Without them it prints the join field, and then the other fields of each line. */
  columns: Column[] | undefined;
  readonly #output: Output;
  readonly #layout: Layout;
  readonly #gap: number;
  readonly #out = new ByteBuilder();
  readonly #cursors: FieldCursor[];

  constructor(output: Output, layout: Layout) {
    const { separator } = layout;
    this.#output = output;
    this.#layout = layout;
    this.#gap = separator === BLANKS || separator === NO_SEPARATOR ? 0x20 : separator;
    this.#cursors = [new FieldCursor(separator), new FieldCursor(separator)];
  }

  /** Gives a promise when there is enough to write, which may be in the middle of a long line. */
  print(key: Span, first: Span | undefined, second: Span | undefined): MaybeAsync<void> {
    this.#cursors[0].reset(first);
    this.#cursors[1].reset(second);
    if (this.columns) return this.#printColumns(this.columns, key, 0);
    this.#cell(key);
    return this.#printOthers();
  }

  flush(): Promise<void> {
    return this.#out.sendTo(this.#output);
  }

  #printColumns(columns: Column[], key: Span, from: number): MaybeAsync<void> {
    for (let index = from; index < columns.length; index++) {
      if (this.#out.full) return this.flush().then(this.#printColumns.bind(this, columns, key, index));
      const column = columns[index];
      if (index > 0) this.#out.byte(this.#gap);
      this.#cell(column ? this.#cursors[column.side].seek(column.field) : key);
    }
    this.#out.byte(this.#layout.lineEnd);
  }

  #printOthers(): MaybeAsync<void> {
    for (let side = 0; side < 2; side++) {
      const cursor = this.#cursors[side];
      for (;;) {
        if (this.#out.full) return this.flush().then(() => this.#printOthers());
        if (!cursor.next()) break;
        if (cursor.index === this.#layout.keyFields[side]) continue;
        this.#out.byte(this.#gap);
        this.#cell(cursor.field);
      }
    }
    this.#out.byte(this.#layout.lineEnd);
  }

  #cell({ source, start, end }: Span): void {
    if (start === end) this.#out.copy(this.#layout.filler);
    else this.#out.copyFrom(source, start, end);
  }
}
