// Turns an expression of mikefarah's yq into a jq program. The two look alike, but bind their operators differently,
// so handing the text to jq as it is would give wrong answers.
import { LimitError } from '../../../kernel/limits.js';
import { CommandError } from '../../failure.js';
import type { ToolContext } from '../../tool-context.js';
import { FUNCTIONS, type Role } from './prelude.js';

export interface Translation {
  /** From a value to the results. */
  readonly code: string;
  readonly role: Role;
  /** The same from `[path, value]` to such pairs. The path says where in the document the comments and style are. */
  readonly placed: string;
  /** For what gathers from all documents at once under eval-all: its code there. */
  readonly gathered?: string;
  /** If it is a constant string. */
  readonly text?: string;
}

/** What a program needs read for it before it runs, as the variable `$_input` and its index. */
export type Prerequisite = { file: string } | { yaml: string };

const KEY = String.raw`[^\s;{}:[\],|.()=!"?]+`;
const STRING = String.raw`"(?:[^"\\]|\\[^])*"`;
const TOKEN = new RegExp(
  String.raw`(?:\s|#.*)*(\.\.\.?|\.?${STRING}|\.${KEY}|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|[$@]?[A-Za-z_]\w*|[-+*|=!<>]=|\*[+?dnc]+(?!\w)|//|[^]|$)`,
  'y',
);
const STRING_PIECE = /\\\(((?:[^()]|\([^()]*\))*)\)|\\([^])|[^\\]+/g;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', '"': '"', '\\': '\\' };

/** From the loosest to the tightest. */
const LEVELS = [',', 'or and', '|', 'as', '= |= == != < <= > >=', '+ - * / % // += -= *='];
const PRECEDENCE = new Map(LEVELS.flatMap((level, index) => level.split(' ').map((operator) => [operator, index])));
const [WITHOUT_COMMA, PIPE, TIGHTEST] = [1, 2, 5];

const ALIASES: Record<string, string | undefined> = {
  type: 'tag',
  tostring: 'to_string',
  tonumber: 'to_number',
  fromjson: 'from_json',
  sortKeys: 'sort_keys',
  ascii_upcase: 'upcase',
  ascii_downcase: 'downcase',
};
const WORDS = new Map([
  ...['true', 'false', 'null', '@base64', '@base64d', '@json', '@uri'].map((word) => [word, word] as const),
  ...['di', 'documentIndex', 'document_index'].map((word) => [word, '$_document'] as const),
  ...['fi', 'fileIndex', 'file_index'].map((word) => [word, '$_file'] as const),
  ['filename', '$_filename'],
  ['~', 'null'],
]);

function translation(role: Role, code: string, more?: Partial<Translation>): Translation {
  return { role, code: `(${code})`, placed: `_${role}(${code})`, ...more };
}

const constant = (text: string): Translation => translation('make', JSON.stringify(text), { text });

function overAll({ code, gathered }: Translation): string {
  return gathered ?? `($_all[] as [$_document, $_file, $_filename, $_value] | $_value | ${code})`;
}

function joined(left: Translation, operator: '|' | ',', right: Translation): Translation {
  const role = left.role === right.role ? left.role : 'make';
  return translation(role, `${left.code} ${operator} ${right.code}`, {
    placed: `(${left.placed} ${operator} ${right.placed})`,
    gathered: operator === '|' && left.gathered ? `(${left.gathered} | ${right.code})` : undefined,
  });
}

/** Applies the operator to the input and `$_right`. */
function operation(operator: string): string {
  if (/^[<>]/.test(operator)) return `_order($_right; . ${operator} $_right)`;
  const named = {
    '+': '_add($_right)',
    '*': '_multiply($_right)',
    '==': '_equals($_right)',
    '!=': '(_equals($_right) | not)',
  };
  return named[operator as '+'] ?? `. ${operator} $_right`;
}

function binary(left: Translation, operator: string, right: Translation): Translation {
  const [a, b] = [left.code, right.code];
  if (operator === '|' || operator === ',') return joined(left, operator, right);
  if (operator === '=') return translation('edit', `_assign(${a}; ${b})`);
  if (operator === '|=') return translation('edit', `_update(${a}; ${b})`);
  if (/^[-+*]=$/.test(operator))
    return translation('edit', `reduce ${b} as $_right (.; _update(${a}; ${operation(operator[0])}))`);
  if (operator === '//') return translation('make', `${a} // ${b}`);
  if (/^\w/.test(operator)) return translation('make', `any(${a}; .) ${operator} any(${b}; .)`);
  const apply = (first: string, second: string): string => `(${second} as $_right | ${first} | ${operation(operator)})`;
  if (!'+-*'.includes(operator)) return translation('make', apply(a, b));
  return translation('make', apply(a, b), {
    placed: `((.[1] | ${b}) as $_right | ${left.placed} | _edit(${operation(operator)}))`,
    gathered: apply(overAll(left), overAll(right)),
  });
}

export class Translator {
  readonly prerequisites: Prerequisite[] = [];
  /** Whether aliases are to be written out in full. */
  explodes = false;
  /** Whether some part would see all documents at once under eval-all. */
  gathers = false;
  readonly #ctx: ToolContext;
  #text = '';
  #at = 0;
  #token = '';
  #depth = 0;

  constructor(ctx: ToolContext) {
    this.#ctx = ctx;
  }

  translate(text: string): Translation {
    const outer = [this.#text, this.#at, this.#token] as const;
    [this.#text, this.#at] = [text, 0];
    this.#advance();
    const result = this.#token === '' ? translation('find', '.') : this.#expression();
    this.#expect('');
    [this.#text, this.#at, this.#token] = outer;
    return result;
  }

  #advance(): string {
    const previous = this.#token;
    TOKEN.lastIndex = this.#at;
    this.#token = (TOKEN.exec(this.#text) as RegExpExecArray)[1];
    this.#at = TOKEN.lastIndex;
    return previous;
  }

  #eat(token: string): boolean {
    if (this.#token !== token) return false;
    this.#advance();
    return true;
  }

  #expect(token: string): void {
    if (!this.#eat(token)) this.#refuse(this.#token);
  }

  #refuse(what: string): never {
    throw new CommandError(
      what ? `bad expression: ‘${what}’ is out of place or not supported` : 'bad expression: it ends too soon',
    );
  }

  /** As in the real one, operators of one level group from the right, so `1 - 2 - 3` is 2. */
  #expression(lowest = 0): Translation {
    const { limits } = this.#ctx;
    if (++this.#depth > limits.parseDepth) throw new LimitError(limits, 'parseDepth');
    let left = this.#postfix();
    for (let level; (level = PRECEDENCE.get(this.#token) ?? -1) >= lowest; ) {
      const operator = this.#advance();
      if (operator === 'as') left = this.#binding(left);
      else {
        const right = this.#expression(level);
        this.gathers ||=
          operator !== '|' && [left, right].some(({ code }) => /select\(.*\$_(file|document)\b/.test(code));
        left = binary(left, operator, right);
      }
    }
    this.#depth--;
    return left;
  }

  #binding(source: Translation): Translation {
    const name = this.#token.startsWith('$') ? this.#advance() : this.#refuse(this.#token);
    this.gathers = true;
    if (this.#eat('ireduce')) {
      const [initial, update, extra] = this.#arguments();
      if (!update || extra) this.#refuse('ireduce');
      const fold = (items: string): string => `(reduce ${items} as ${name} (${initial.code}; ${update.code}))`;
      return translation('make', fold(source.code), { gathered: fold(overAll(source)) });
    }
    this.#expect('|');
    const body = this.#expression(PIPE);
    return translation(body.role, `${source.code} as ${name} | ${body.code}`, {
      placed: `((.[1] | ${source.code}) as ${name} | ${body.placed})`,
    });
  }

  #postfix(): Translation {
    let result = this.#primary();
    for (;;) {
      if (this.#eat('?')) result = translation(result.role, `${result.code}?`);
      else if (/^\.[^.]/.test(this.#token)) result = joined(result, '|', this.#primary());
      else if (this.#eat('.') || this.#token === '[') result = this.#subscript(result);
      else return result;
    }
  }

  #subscript(target: Translation): Translation {
    this.#expect('[');
    if (this.#eat(']')) return joined(target, '|', translation('find', '.[]?'));
    const from = this.#token === ':' ? undefined : this.#expression();
    const to = this.#eat(':') ? (this.#token === ']' ? 'null' : this.#expression().code) : undefined;
    this.#expect(']');
    if (to !== undefined) return translation('make', `${target.code}[${from?.code ?? 'null'}:${to}]`);
    const step = joined(target, '|', translation('find', '_at($_key)'));
    return translation(step.role, `${from?.code} as $_key | ${step.code}`, {
      placed: `((.[1] | ${from?.code}) as $_key | ${step.placed})`,
    });
  }

  #primary(): Translation {
    const token = this.#advance();
    const word = WORDS.get(token);
    if (word) return translation('make', word);
    if (token === '.' || token === '..') return translation('find', token);
    if (/^\."./.test(token)) return translation('find', `_at(${this.#string(token.slice(1)).code})`);
    if (/^\.[^.*]+$/.test(token)) return translation('find', `_at(${JSON.stringify(token.slice(1))})`);
    if (/^"./s.test(token)) return this.#string(token);
    if (/^(\d|\$[A-Za-z])/.test(token)) return translation('make', token);
    if (token === '-' && /^\d/.test(this.#token)) return translation('make', `-${this.#advance()}`);
    if (token === '{') return this.#object();
    if (token === '[') {
      const items = this.#token === ']' ? translation('make', 'empty') : this.#expression();
      this.#expect(']');
      this.gathers ||= items.code.includes('_at(') || items.role === 'find';
      return translation('make', `[${items.code}]`, { gathered: `[${overAll(items)}]` });
    }
    if (token !== '(') return this.#call(token);
    const inner = this.#expression();
    this.#expect(')');
    return inner;
  }

  #object(): Translation {
    const members: string[] = [];
    while (!this.#eat('}')) {
      if (members.length > 0) this.#expect(',');
      const key = this.#expression(TIGHTEST);
      this.#expect(':');
      members.push(`(${key.code} | tostring): ${this.#expression(WITHOUT_COMMA).code}`);
    }
    return translation('make', `{${members.join(', ')}}`);
  }

  /** An unknown escape keeps its backslash, so that a pattern may be written `"\d+"`. */
  #string(quoted: string): Translation {
    const parts = Array.from(quoted.slice(1, -1).matchAll(STRING_PIECE), ([piece, inner, escape]) =>
      inner === undefined ? constant(ESCAPES[escape] ?? piece) : this.translate(inner.replaceAll('\\"', '"')),
    );
    if (parts.every(({ text }) => text !== undefined)) return constant(parts.map(({ text }) => text).join(''));
    return translation('make', parts.map(({ code }) => `(${code} | yq_to_string)`).join(' + '));
  }

  #arguments(separator = ';'): Translation[] {
    const items: Translation[] = [];
    this.#expect('(');
    do items.push(this.#expression(separator === ',' ? WITHOUT_COMMA : 0));
    while (this.#eat(';') || this.#eat(separator));
    this.#expect(')');
    return items;
  }

  #prerequisite(prerequisite: Prerequisite): Translation {
    return translation('make', `$_input${this.prerequisites.push(prerequisite) - 1}`);
  }

  #environment(isText: boolean): Translation {
    this.#expect('(');
    const name = /^\w+$/.test(this.#token) ? this.#advance() : this.#refuse(this.#token);
    this.#expect(')');
    const text = this.#ctx.env[name] ?? '';
    if (isText) return constant(text);
    if (text === '') throw new CommandError(`value for env variable '${name}' not provided in env()`);
    return this.#prerequisite({ yaml: text });
  }

  #call(typed: string): Translation {
    if (typed === 'env' || typed === 'strenv') return this.#environment(typed === 'strenv');
    const name = Object.hasOwn(ALIASES, typed) ? ALIASES[typed] : typed;
    const args = this.#token === '(' ? this.#arguments(name === 'sub' ? ',' : ';') : [];
    if (name === 'load' && args[0]?.text !== undefined) return this.#prerequisite({ file: args[0].text });
    const role = FUNCTIONS.get(`${name}/${args.length}`) ?? this.#refuse(typed);
    if (name === 'explode') this.explodes = args[0].code === '(.)' || this.#refuse('explode of anything but .');
    return translation(role, `yq_${name}${args.length > 0 ? `(${args.map(({ code }) => code).join('; ')})` : ''}`);
  }
}
