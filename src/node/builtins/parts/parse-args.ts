import { runtime } from 'builtin:runtime';
import { nodeError } from '../../runtime/node-error.js';

type Value = string | boolean;
type Option = { type: 'string' | 'boolean'; short?: string; multiple?: boolean; default?: Value | Value[] };
type Config = {
  args?: string[];
  options?: Record<string, Option>;
  strict?: boolean;
  allowPositionals?: boolean;
  tokens?: boolean;
};

export function parseArgs(config: Config = {}): { values: Record<string, Value | Value[]>; positionals: string[] } {
  const { args = runtime.process.argv.slice(2), options = {}, strict = true, allowPositionals = !strict } = config;
  const refuse = (code: string, message: string): Error => nodeError(`ERR_PARSE_ARGS_${code}`, message, TypeError);
  if (config.tokens) throw refuse('INVALID_OPTION_VALUE', 'parseArgs does not support `tokens` in defersh');
  const values = Object.create(null) as Record<string, Value | Value[]>;
  const positionals: string[] = [];
  const rest = [...args];
  const specOf = (name: string): Option | undefined => (Object.hasOwn(options, name) ? options[name] : undefined);

  function store(name: string, spelling: string, attached: string | undefined): void {
    const spec = specOf(name);
    const value = attached ?? (spec?.type === 'string' ? rest.shift() : undefined);
    if (strict && !spec) throw refuse('UNKNOWN_OPTION', `Unknown option '${spelling}'`);
    if (strict && spec?.type === 'boolean' && value !== undefined) {
      throw refuse('INVALID_OPTION_VALUE', `Option '${spelling}' does not take an argument`);
    }
    if (strict && spec?.type === 'string' && (value === undefined || (attached === undefined && /^-./.test(value)))) {
      throw refuse('INVALID_OPTION_VALUE', `Option '${spelling} <value>' argument missing`);
    }
    values[name] = spec?.multiple ? [...((values[name] as Value[]) ?? []), value ?? true] : (value ?? true);
  }

  for (let arg; (arg = rest.shift()) !== undefined; ) {
    const [, long, attached] = /^--([^=]+)(?:=([^]*))?$/.exec(arg) ?? [];
    if (arg === '--') positionals.push(...rest.splice(0));
    else if (long) store(long, `--${long}`, attached);
    else if (!/^-./.test(arg)) positionals.push(arg);
    else {
      const [, letter] = arg;
      const name = Object.keys(options).find((key) => options[key].short === letter) ?? letter;
      const takesRest = specOf(name)?.type === 'string';
      if (!takesRest && arg.length > 2) rest.unshift(`-${arg.slice(2)}`);
      store(name, `-${letter}`, (takesRest && arg.slice(2)) || undefined);
    }
  }
  if (!allowPositionals && positionals.length > 0) {
    throw refuse(
      'UNEXPECTED_POSITIONAL',
      `Unexpected argument '${positionals[0]}'. This command does not take positional arguments`,
    );
  }
  for (const [name, spec] of Object.entries(options)) if (spec.default !== undefined) values[name] ??= spec.default;
  return { values, positionals };
}
