import { kindOf, type Value } from '../json/values.js';
import { toJson } from '../json/writer.js';

/** What `try` catches. It is no `Error`, because programs raise these in loops and a stack trace is slow to take. */
export class Raised {
  readonly value: Value;

  constructor(value: Value) {
    this.value = value;
  }
}

/** Ends the whole run, from `halt` or `halt_error`. */
export class Halt {
  readonly status: number;

  constructor(status: number) {
    this.status = status;
  }
}

export function raise(value: Value): never {
  throw new Raised(value);
}

const LONGEST_EXCERPT = 29;

export function excerpt(value: Value): string {
  const json = toJson(value, LONGEST_EXCERPT + 1);
  if (json.length <= LONGEST_EXCERPT) return json;
  const closer = { '"': '"', '[': ']', '{': '}' }[json[0]] ?? '';
  return `${json.slice(0, LONGEST_EXCERPT - 3 - closer.length).toWellFormed()}...${closer}`;
}

/** As in `number (1)`. */
export function describe(value: Value): string {
  return `${kindOf(value)} (${excerpt(value)})`;
}

export function reject(value: Value, problem: string): never {
  return raise(`${describe(value)} ${problem}`);
}

export function rejectPair(left: Value, right: Value, problem: string): never {
  return raise(`${describe(left)} and ${describe(right)} ${problem}`);
}
