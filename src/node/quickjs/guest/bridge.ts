// The calls of ../../runtime/contract.ts, as requests to ../server.ts.
import { BYTES, type Failure, type Natives, type Reply, type Request } from '../natives.js';

// Taken before the program runs, since it may replace them.
const { parse, stringify } = JSON;
const ERROR_TYPES: Record<string, ErrorConstructor | undefined> = { TypeError, SyntaxError, RangeError };

export function errorOf({ name, message, ...details }: Failure): Error {
  return Object.assign(new (ERROR_TYPES[name] ?? Error)(message), details);
}

export class Bridge {
  readonly #natives: Natives;

  constructor(natives: Natives) {
    this.#natives = natives;
  }

  send(request: Request, data?: Uint8Array): unknown {
    const [json, bytes] = this.#natives.send(stringify(request), data);
    const revive = (_: string, value: unknown): unknown => {
      const span = (value as Record<string, [number, number]> | null)?.[BYTES];
      return span ? (span[1] - span[0] === bytes.length ? bytes : bytes.slice(...span)) : value;
    };
    const { value, error } = parse(json, json.includes('\\u0000bytes"') ? revive : undefined) as Reply;
    if (error) throw errorOf(error);
    return value;
  }

  /** With an `id` it only starts the call, whose result comes from a later `poll`. */
  call(name: string, args: unknown[], id?: number): unknown {
    const [fd, position, output] = args as [number, unknown, string | Uint8Array];
    if (name === 'write' && (fd === 1 || fd === 2) && position === null && id === undefined) {
      this.#natives.print(fd, typeof output === 'string' ? output.toWellFormed() : output);
      return true;
    }
    const data = args.at(-1) instanceof Uint8Array ? (args.pop() as Uint8Array) : undefined;
    return this.send(id === undefined ? ['call', name, args, !!data] : ['start', name, args, !!data, id], data);
  }
}
