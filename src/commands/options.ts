import { UsageError } from './failure.js';

export interface OptionSpec {
  /** Its letters: `'rR'` means both `-r` and `-R`. */
  readonly short?: string;
  /** By default the key in kebab case. `false` for an option with only a letter. */
  readonly long?: string | readonly string[] | false;
  /** The name of its argument in help. Without one, the option is a flag. */
  readonly value?: string;
  /** The argument may be left out, and then has this value. It must be attached: `--color=never`, `-i.bak`. */
  readonly implied?: string;
  /** Only the long form takes the argument, so the letter may be bundled with others. */
  readonly valueOnLongOnly?: boolean;
  /** The allowed arguments. A unique prefix is enough. */
  readonly choices?: readonly string[];
  readonly default?: string;
  /** Collect every use, rather than the last. */
  readonly multiple?: boolean;
  readonly help: string;
}

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;

type OptionValue<Spec> = Spec extends { value: string }
  ? Spec extends { multiple: true }
    ? string[]
    :
        | (Spec extends { choices: readonly (infer Choice)[] } ? Choice : string)
        | (Spec extends { default: string } ? never : undefined)
  : boolean;

export type OptionValues<Specs extends OptionSpecs> = { -readonly [Key in keyof Specs]: OptionValue<Specs[Key]> };

export interface ParsedArguments<Specs extends OptionSpecs> {
  options: OptionValues<Specs>;
  operands: string[];
  /** The options in the order given, for those where the last one wins. */
  given: { name: keyof Specs & string; value?: string }[];
}

export function longNames(key: string, { long }: OptionSpec): readonly string[] {
  if (long === false) return [];
  return typeof long === 'object' ? long : [long ?? key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)];
}

/** The last of `names` that was given. */
export function lastGiven<Name extends string>(given: readonly { name: string }[], ...names: Name[]): Name | undefined {
  return given.findLast(({ name }) => names.includes(name as Name))?.name as Name | undefined;
}

/** Picks among `choices` as GNU does: by the whole word, or else by a unique prefix. */
export function choose<Choice extends string>(value: string, choices: readonly Choice[], option: string): Choice {
  const matches = choices.includes(value as Choice) ? [value as Choice] : choices.filter((c) => c.startsWith(value));
  if (matches.length === 1) return matches[0];
  const problem = `${matches.length > 0 ? 'ambiguous' : 'invalid'} argument ‘${value}’ for ‘${option}’`;
  throw new UsageError([problem, 'Valid arguments are:', ...choices.map((choice) => `  - ‘${choice}’`)].join('\n'), 1);
}

/** Parses as `getopt_long` does: options anywhere, bundled letters, and long names by any unique prefix. */
export class OptionParser<Specs extends OptionSpecs> {
  readonly #specs: Specs;
  readonly #byLetter = new Map<string, string>();
  readonly #byLongName = new Map<string, string>();
  readonly #defaults: Record<string, unknown> = {};
  readonly #lists: string[] = [];
  readonly #refused: readonly string[];

  constructor(specs: Specs, refused: readonly string[] = []) {
    this.#specs = specs;
    this.#refused = refused;
    for (const [key, spec] of Object.entries(specs)) {
      for (const letter of spec.short ?? '') this.#byLetter.set(letter, key);
      for (const name of longNames(key, spec)) if (!this.#byLongName.has(name)) this.#byLongName.set(name, key);
      this.#defaults[key] = spec.value === undefined ? false : spec.default;
      if (spec.multiple && spec.value !== undefined) this.#lists.push(key);
    }
  }

  parse(args: readonly string[], stopAtOperand = false, isOperand?: (arg: string) => boolean): ParsedArguments<Specs> {
    const given: ParsedArguments<Specs>['given'] = [];
    let operands: string[] = [];
    let index = 0;
    const nextArgument = (complaint: string): string => {
      if (index === args.length) throw new UsageError(complaint);
      return args[index++];
    };
    while (index < args.length) {
      const arg = args[index++];
      if (arg === '--') break;
      if (arg.length < 2 || arg[0] !== '-' || isOperand?.(arg)) {
        operands.push(arg);
        if (stopAtOperand) break;
      } else if (arg[1] === '-') given.push(this.#long(arg, nextArgument));
      else this.#letters(arg, nextArgument, given);
    }
    if (index < args.length) operands = operands.concat(args.slice(index));
    return { options: this.#collect(given), operands, given };
  }

  #refuse(option: string): void {
    if (this.#refused.includes(option)) throw new UsageError(`option '${option}' is not supported`);
  }

  #long(arg: string, nextArgument: (complaint: string) => string): { name: string; value?: string } {
    const equals = arg.indexOf('=');
    const typed = arg.slice(2, equals < 0 ? undefined : equals);
    const known = this.#byLongName;
    // Before prefixes are tried, or a refused `--trace` would pass for a declared `--trace-time`.
    this.#refuse(`--${typed}`);
    const matches = known.has(typed) ? [typed] : [...known.keys()].filter((long) => long.startsWith(typed));
    if (matches.length === 0 || typed === '') throw new UsageError(`unrecognized option '${arg}'`);
    if (new Set(matches.map((long) => known.get(long))).size > 1) {
      const possibilities = matches.map((long) => `'--${long}'`).join(' ');
      throw new UsageError(`option '${arg}' is ambiguous; possibilities: ${possibilities}`);
    }
    const name = known.get(matches[0]) as string;
    const { value, implied } = this.#specs[name];
    if (value === undefined && equals >= 0) throw new UsageError(`option '--${matches[0]}' doesn't allow an argument`);
    if (value === undefined) return { name };
    if (equals >= 0) return { name, value: arg.slice(equals + 1) };
    return { name, value: implied ?? nextArgument(`option '--${matches[0]}' requires an argument`) };
  }

  #letters(arg: string, nextArgument: (complaint: string) => string, given: ParsedArguments<Specs>['given']): void {
    for (let at = 1; at < arg.length; at++) {
      const name = this.#byLetter.get(arg[at]);
      if (name === undefined) this.#refuse(`-${arg[at]}`);
      if (name === undefined) throw new UsageError(`invalid option -- '${arg[at]}'`);
      const { value, implied, valueOnLongOnly } = this.#specs[name];
      if (value === undefined || valueOnLongOnly) given.push({ name, value: implied });
      else {
        const complaint = `option requires an argument -- '${arg[at]}'`;
        given.push({ name, value: arg.slice(at + 1) || (implied ?? nextArgument(complaint)) });
        return;
      }
    }
  }

  #collect(given: ParsedArguments<Specs>['given']): OptionValues<Specs> {
    const options = { ...this.#defaults };
    for (const key of this.#lists) options[key] = [];
    for (const option of given) {
      const spec = this.#specs[option.name];
      if (spec.choices && option.value !== undefined) {
        const [long] = longNames(option.name, spec);
        option.value = choose(option.value, spec.choices, long ? `--${long}` : `-${spec.short}`);
      }
      const current = options[option.name];
      if (Array.isArray(current)) current.push(option.value);
      else options[option.name] = option.value ?? true;
    }
    return options as OptionValues<Specs>;
  }
}
