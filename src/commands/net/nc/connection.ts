/** Two streams, one each way. Every wait rejects when the command is aborted. */
export interface Connection {
  /** Whether each send should be one line. */
  readonly sendsLines: boolean;
  /** Settles once nothing that is sent can arrive. */
  readonly gone: Promise<void>;
  send(bytes: Uint8Array): Promise<void>;
  /** Tells the other end that no more is coming. */
  endSending(): void;
  /** `null` at the end. */
  receive(): Promise<Uint8Array | null>;
  close(): void;
}
