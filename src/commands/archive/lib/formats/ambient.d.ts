declare module '@openpgp/seek-bzip' {
  /** Decodes the block that starts at `bit`. It reads the stream's header with `read`, and throws for a wrong CRC. */
  export function decodeBlock(
    input: { read(into: Uint8Array): number; seek(byte: number): unknown; readByte(): number },
    bit: number,
    output: { writeByte(byte: number): void },
  ): void;
}
