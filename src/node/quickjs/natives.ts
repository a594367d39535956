import type { ModuleSource, ProcessInfo } from '../runtime/contract.js';

/** The only functions by which code in QuickJS reaches anything. All but the first two stay inside the Worker. */
export interface Natives {
  /** One exchange with the kernel's thread: a `Request` and its bytes, for a `Reply` and its bytes. */
  send(json: string, bytes?: Uint8Array): [json: string, bytes: Uint8Array];
  /** Writes to stdout or stderr, soon. A failure ends the program. */
  print(fd: number, data: string | Uint8Array): void;
  evaluate(code: string, filename: string): unknown;
  exit(code: number): never;
  outOfMemory(): never;
  encode(text: string): Uint8Array;
  /** `how` is a `Decoding`, as JSON. It gives `undefined` for bytes, or an encoding, that are not valid. */
  decode(how: string, bytes: Uint8Array): string | undefined;
  /** The parts of a URL as JSON, after setting one if a `part` is named. */
  parseUrl(href: string, base?: string, part?: string, value?: string): string | undefined;
  random(length: number): Uint8Array;
  /** An `IntlCall` as JSON, for a `Reply` as JSON. */
  intl(json: string): string;
}

/** One use of a method of `new Intl[kind](locales, options)`. A number goes as text, since JSON lacks some. */
export interface IntlCall {
  kind: string;
  locales: string[];
  options: object | undefined;
  method: string;
  args: [type: 'number' | 'bigint' | 'other', value: unknown][];
}

/** A decoder with an `id` keeps its state from one call to the next. */
export interface Decoding {
  label: string;
  fatal?: boolean;
  ignoreBOM?: boolean;
  id?: number;
  stream?: boolean;
}

/** Where `hasBytes`, they are the call's last argument. */
export type Request =
  | ['call', name: string, args: unknown[], hasBytes: boolean]
  | ['start', name: string, args: unknown[], hasBytes: boolean, id: number]
  | ['poll', ms: number | null]
  | ['builtin', name: string]
  | ['program'];

export type Failure = { name: string; message: string; code?: string; description?: string };

/** Bytes within a value are written as `{ [BYTES]: [start, end] }`, which points into the reply's own. */
export type Reply = { value?: unknown; error?: Failure };
export const BYTES = '\0bytes';

/** What `node` was asked to run. */
export interface Program {
  info: ProcessInfo;
  /** The path of the main module. Code from an argument or stdin has one that no file has, and a `source`. */
  main: string;
  source?: ModuleSource;
  mode: 'file' | 'eval' | 'print' | 'repl';
  /** The modules to require first. */
  preload: string[];
}

/** The name under which the Worker asks for the runtime itself, as if it were a built-in. */
export const GUEST = 'guest';
export const WRITE_ERROR = 'write error';
export const OUT_OF_MEMORY = 'out of memory';
