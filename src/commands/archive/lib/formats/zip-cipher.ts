// PKWARE's traditional stream cipher, which is what `zip -e` uses. It is weak, and is here for exchange.
import { encode } from '../../../../text/bytes.js';
import { crcStep } from './crc32.js';

/** Random bytes before the data. The last is a check of the password. */
export const CIPHER_HEADER_BYTES = 12;

export class ZipCipher {
  readonly #keys = Int32Array.of(0x12345678, 0x23456789, 0x34567890);

  constructor(password: string) {
    for (const byte of encode(password)) this.#absorb(byte);
  }

  encrypt(plain: Uint8Array): Uint8Array {
    return plain.map((byte) => this.#mask() ^ this.#absorb(byte));
  }

  decrypt(sealed: Uint8Array): Uint8Array {
    return sealed.map((byte) => this.#absorb(byte ^ this.#mask()));
  }

  #mask(): number {
    const low = (this.#keys[2] & 0xffff) | 2;
    return ((low * (low ^ 1)) >>> 8) & 255;
  }

  #absorb(byte: number): number {
    const keys = this.#keys;
    keys[0] = crcStep(keys[0], byte);
    keys[1] = Math.imul(keys[1] + (keys[0] & 255), 134775813) + 1;
    keys[2] = crcStep(keys[2], keys[1] >>> 24);
    return byte;
  }
}
