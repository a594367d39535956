import { toByteString } from '../lib/byte-strings.js';

export interface Layout {
  start?: string;
  row(bytes: Uint8Array, offset: number): string;
  end?(length: number): string;
}

export interface DumpStyle {
  columns: number;
  group: number;
  bits: boolean;
  littleEndian: boolean;
  upperCase: boolean;
  decimalOffsets: boolean;
}

function digitTable(radix: number, width: number, upperCase: boolean): string[] {
  const table = Array.from({ length: 256 }, (_, byte) => byte.toString(radix).padStart(width, '0'));
  return upperCase ? table.map((digits) => digits.toUpperCase()) : table;
}

export function plainLayout(upperCase: boolean, unbroken: boolean): Layout {
  const digits = digitTable(16, 2, upperCase);
  return {
    row: (bytes) => bytes.reduce((text, byte) => text + digits[byte], '') + (unbroken ? '' : '\n'),
    end: (length) => (unbroken && length > 0 ? '\n' : ''),
  };
}

export function includeLayout(upperCase: boolean, name: string | undefined, capitalize: boolean): Layout {
  const digits = digitTable(16, 2, upperCase).map((hex) => (upperCase ? '0X' : '0x') + hex);
  const identifier = (suffix: string): string => {
    const text = `${name}${suffix}`.replace(/[^A-Za-z\d]/g, '_').replace(/^\d/, '__$&');
    return capitalize ? text.toUpperCase() : text;
  };
  let gap = '';
  return {
    start: name === undefined ? '' : `unsigned char ${identifier('')}[] = {\n`,
    row(bytes) {
      const text = `${gap}  ${Array.from(bytes, (byte) => digits[byte]).join(', ')}`;
      gap = ',\n';
      return text;
    },
    end: (length) =>
      (length > 0 ? '\n' : '') + (name === undefined ? '' : `};\nunsigned int ${identifier('_len')} = ${length};\n`),
  };
}

export function dumpLayout({ columns, group, bits, littleEndian, upperCase, decimalOffsets }: DumpStyle): Layout {
  const digits = bits ? digitTable(2, 8, false) : digitTable(16, 2, upperCase);
  const blank = ' '.repeat(digits[0].length);
  const slots = littleEndian ? Math.ceil(columns / group) * group : columns;
  return {
    row(bytes, offset) {
      let text = `${offset.toString(decimalOffsets ? 10 : 16).padStart(8, '0')}:`;
      for (let slot = 0; slot < slots; slot++) {
        const at = littleEndian ? slot ^ (group - 1) : slot;
        text += (slot % group === 0 ? ' ' : '') + (at < bytes.length ? digits[bytes[at]] : blank);
      }
      return `${text}  ${toByteString(bytes).replace(/[^ -~]/g, '.')}\n`;
    },
  };
}

/** Puts `*` for a run of rows that are all zeros, after its first. The last row of the input is always shown. */
export function skippingZeros(layout: Layout, columns: number): Layout {
  let run = 0;
  let held: string[] = [];
  const release = (count: number): string => (count > 2 ? '*\n' : count === 2 ? held[0] : '');
  return {
    row(bytes, offset) {
      const text = layout.row(bytes, offset);
      if (bytes.length === columns && bytes.every((byte) => byte === 0)) {
        held = run === 1 ? [text, text] : [held[0], text];
        return run++ === 0 ? text : '';
      }
      const skipped = release(run);
      run = 0;
      return skipped + text;
    },
    end: () => (run > 1 ? release(run - 1) + held[1] : ''),
  };
}
