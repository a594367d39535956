import { runtime } from 'builtin:runtime';
import { nodeError } from '../../runtime/node-error.js';

type Value = string | boolean;
type Option = { type: 'string' | 'boolean'; short?: string; multiple?: boolean; default?: Value | Value[] };
type Config = {
  args?: string[];
  options?: Record<string, Option>;
  strict?: boolean;
  allowPositionals?: boolean;
  allowNegative?: boolean;
  tokens?: boolean;
};
type OptionToken = {
  kind: 'option';
  name: string;
  rawName: string;
  index: number;
  value?: string;
  inlineValue?: boolean;
};
type Token =
  OptionToken | { kind: 'positional'; index: number; value: string } | { kind: 'option-terminator'; index: number };

const refuse = (code: string, message: string): Error => nodeError(`ERR_PARSE_ARGS_${code}`, message, TypeError);

function tokensOf(args: string[], options: Map<string, Option>): Token[] {
  const tokens: Token[] = [];
  let next = 0;
  const addOption = (index: number, name: string, rawName: string, attached?: string): void => {
    const value = attached ?? (options.get(name)?.type === 'string' ? args[next++] : undefined);
    tokens.push({
      kind: 'option',
      name,
      rawName,
      index,
      value,
      inlineValue: value === undefined ? value : attached !== undefined,
    });
  };
  for (let hasEnded = false; next < args.length; ) {
    const [index, arg] = [next, args[next++]];
    const [, long, attached] = /^--([^=]+)(?:=([^]*))?$/.exec(arg) ?? [];
    if (hasEnded || !/^-./.test(arg)) tokens.push({ kind: 'positional', index, value: arg });
    else if ((hasEnded = arg === '--')) tokens.push({ kind: 'option-terminator', index });
    else if (long) addOption(index, long, `--${long}`, attached);
    else {
      for (let at = 1; at < arg.length; at++) {
        const name = [...options].find(([, { short }]) => short === arg[at])?.[0] ?? arg[at];
        const takesRest = options.get(name)?.type === 'string';
        addOption(index, name, `-${arg[at]}`, (takesRest && arg.slice(at + 1)) || undefined);
        if (takesRest) break;
      }
    }
  }
  return tokens;
}

function check({ rawName, value, inlineValue }: OptionToken, spec: Option | undefined): void {
  if (!spec) throw refuse('UNKNOWN_OPTION', `Unknown option '${rawName}'`);
  if (spec.type === 'boolean' && value !== undefined) {
    throw refuse('INVALID_OPTION_VALUE', `Option '${rawName}' does not take an argument`);
  }
  if (spec.type === 'string' && (value === undefined || (!inlineValue && /^-./.test(value)))) {
    throw refuse('INVALID_OPTION_VALUE', `Option '${rawName} <value>' argument missing`);
  }
}

export function parseArgs(config: Config = {}): object {
  const { args = runtime.process.argv.slice(2), strict = true, allowPositionals = !strict } = config;
  const options = new Map(Object.entries(config.options ?? {}));
  const tokens = tokensOf(args, options);
  const values = Object.create(null) as Record<string, Value | Value[]>;
  const positionals: string[] = [];
  for (const token of tokens) {
    if (token.kind === 'positional') {
      const message = `Unexpected argument '${token.value}'. This command does not take positional arguments`;
      if (!allowPositionals) throw refuse('UNEXPECTED_POSITIONAL', message);
      positionals.push(token.value);
    } else if (token.kind === 'option') {
      const isNegated = config.allowNegative && token.name.startsWith('no-') && token.value === undefined;
      if (isNegated) token.name = token.name.slice('no-'.length);
      const spec = options.get(token.name);
      if (strict) check(token, spec);
      const value = token.value ?? !isNegated;
      values[token.name] = spec?.multiple ? [...((values[token.name] as Value[]) ?? []), value] : value;
    }
  }
  for (const [name, spec] of options) if (spec.default !== undefined) values[name] ??= spec.default;
  return { values, positionals, ...(config.tokens && { tokens }) };
}
