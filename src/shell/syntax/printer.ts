// Writes commands back as text, laid out as `declare -f` lays them out.
import { singleQuote } from '../../text/quote.js';
import type { Command, Redirect, Test, Word } from './ast.js';
import { rewriteWord } from './parser.js';

const INDENT = '    ';
const joined = (words: Word[], separator = ' '): string => words.map(printWord).join(separator);

/** A word as written, but with `$'...'` as plain quotes, and the commands of a `$(...)` laid out afresh. */
function printWord({ raw }: Word): string {
  if (!/\$['"(]|[<>]\(/.test(raw) || raw.includes('<<')) return raw;
  return rewriteWord(raw, (body, endingLines) => (body ? new Printer(false, endingLines).command(body).text : ''));
}

export function printRedirect({ operator, fd, variable, target, heredoc }: Redirect): string {
  const usual = operator[0] === '<' ? 0 : 1;
  const duplicates = operator.endsWith('&') && /^(\d+-?|-)$/.test(target.raw);
  const shown =
    duplicates || (operator === '<>' && fd !== 1) || (fd !== undefined && fd !== usual) ? String(fd ?? usual) : '';
  const prefix = variable ? `{${variable}}` : shown;
  if (heredoc) return prefix + operator + (heredoc.quoted ? singleQuote(heredoc.delimiter) : heredoc.delimiter);
  return `${prefix}${operator}${operator.endsWith('&') ? '' : ' '}${printWord(target)}`;
}

export function printTest(test: Test): string {
  switch (test.type) {
    case 'unary':
      return `${test.operator} ${printWord(test.operand)}`;
    case 'binary':
      return `${printWord(test.left)} ${test.operator} ${test.operator === '=~' ? test.right.raw : printWord(test.right)}`;
    case 'not':
      return `! ${printTest(test.test)}`;
    case 'group':
      return `( ${printTest(test.test)} )`;
    default:
      return `${printTest(test.left)} ${test.type} ${printTest(test.right)}`;
  }
}

export function printFunction(name: string, body: Command): string {
  return new Printer(true).definition(name, body).text;
}

/** On one line where it can be, as in `jobs` and `BASH_COMMAND`. */
export function printCommand(command: Command): string {
  return new Printer(false).command(command).text;
}

class Printer {
  #text = '';
  #indent = '';
  #heredocs: string[] = [];
  /** Bash leaves out the first semicolon that would part two commands after a here-document. */
  #afterHeredoc = false;
  #inFunction: boolean;

  readonly #endingLines: ReadonlySet<Command> | undefined;

  /** The commands in `endingLines` are followed by a newline, and not a semicolon. */
  constructor(inFunction: boolean, endingLines?: ReadonlySet<Command>) {
    this.#endingLines = endingLines;
    this.#inFunction = inFunction;
  }

  get text(): string {
    this.#flushHeredocs();
    return this.#text;
  }

  definition(name: string, body: Command): this {
    const inner = body.type === 'redirected' && body.command.type === 'group' ? body.command : body;
    const wasInFunction = this.#inFunction;
    this.#inFunction = true;
    this.#add(`${name} () `).#newline();
    this.#block('{ ', inner.type === 'group' ? inner.body : inner, false).#add('}');
    this.#inFunction = wasInFunction;
    this.#afterHeredoc = false;
    return body.type === 'redirected' && inner !== body ? this.#redirects(body.redirects, ' ') : this;
  }

  command(node: Command): this {
    switch (node.type) {
      case 'simple': {
        const words = joined([...node.assignments, ...node.words]);
        return this.#add(words).#redirects(node.redirects, words && ' ');
      }
      case 'list':
        node.commands.forEach((command, index) =>
          (index > 0 ? this.#separate(node.commands[index - 1]) : this).command(command),
        );
        return this;
      case 'background':
        return this.command(node.command).#add(' &');
      case 'andOr':
        this.command(node.first);
        for (const { operator, command } of node.rest) this.#connect(operator).command(command);
        return this;
      case 'not':
        return this.#add('! ').command(node.command);
      case 'time':
        return this.#add(node.posix ? 'time -p ' : 'time ').command(node.command);
      case 'pipeline':
        node.commands.forEach((command, index) => (index > 0 ? this.#connect('|') : this).command(command));
        return this;
      case 'redirected':
        return this.command(node.command).#redirects(node.redirects, ' ');
      case 'group':
        if (this.#inFunction) return this.#block('{ ', node.body, false).#add('}');
        return this.#add('{ ').command(node.body).#semicolon().#add(' }');
      case 'subshell':
        return this.#add('( ').command(node.body).#flushHeredocs().#add(' )');
      case 'if':
        this.#add('if ').command(node.condition).#semicolon().#block(' then', node.consequent);
        return (node.alternative ? this.#block('else', node.alternative) : this).#add('fi');
      case 'while':
        this.#add(node.until ? 'until ' : 'while ')
          .command(node.condition)
          .#semicolon();
        return this.#block(' do', node.body).#add('done');
      case 'for':
      case 'select':
        this.#add(`${node.type} ${node.name} in ${node.words ? joined(node.words) : '"$@"'};`).#newline();
        return this.#block('do', node.body).#add('done');
      case 'arithmeticFor':
        this.#add(
          `for ((${[node.init, node.condition, node.step].map(({ raw }) => raw || '1').join('; ')}))`,
        ).#newline();
        return this.#block('do', node.body).#add('done');
      case 'case':
        this.#add(`case ${printWord(node.subject)} in `).#indented(() => {
          for (const { patterns, body, terminator } of node.clauses) {
            this.#newline()
              .#block(`${joined(patterns, ' | ')})`, body, false)
              .#add(terminator);
          }
        });
        return this.#newline().#add('esac');
      case 'arithmetic':
        return this.#add(`((${node.expression.raw}))`);
      case 'conditional':
        return this.#add(`[[ ${printTest(node.test)} ]]`);
      case 'function':
        return this.#add('function ').definition(node.name.raw, node.body);
      case 'coproc':
        return this.#add(node.command.type === 'simple' ? 'coproc ' : `coproc ${node.name} `).command(node.command);
    }
  }

  #add(text: string): this {
    this.#text += text;
    return this;
  }

  #newline(): this {
    return this.#flushHeredocs().#add(`\n${this.#indent}`);
  }

  #flushHeredocs(): this {
    if (this.#heredocs.length === 0) return this;
    this.#afterHeredoc = true;
    return this.#add(`\n${this.#heredocs.splice(0).join('')}`);
  }

  #semicolon(): this {
    this.#flushHeredocs();
    return /( &|\n)$/.test(this.#text.slice(-2)) ? this : this.#add(';');
  }

  #separate(previous: Command): this {
    if (this.#endingLines?.has(previous)) return this.#add('\n');
    const afterBackground = this.#text.endsWith(' &') && this.#heredocs.length === 0;
    if (this.#heredocs.length > 0 || !this.#afterHeredoc || !this.#inFunction) this.#semicolon();
    this.#afterHeredoc = false;
    return this.#inFunction && !afterBackground ? this.#newline() : this.#add(' ');
  }

  #connect(operator: string): this {
    if (this.#heredocs.length === 0) return this.#add(` ${operator} `);
    return operator === '|'
      ? this.#add(' |').#flushHeredocs().#add('  ')
      : this.#add(` ${operator} `).#flushHeredocs().#add(' ');
  }

  #indented(print: () => void): this {
    const outer = this.#indent;
    this.#indent += INDENT;
    print();
    this.#indent = outer;
    return this;
  }

  #block(opener: string, body: Command | undefined, terminated = true): this {
    this.#add(opener).#indented(() => (body ? this.#newline().command(body) : this.#add('\n')));
    return (terminated ? this.#semicolon() : this).#newline();
  }

  #redirects(redirects: Redirect[], lead: string): this {
    if (redirects.length > 0) this.#afterHeredoc = false;
    for (const { heredoc } of redirects) if (heredoc) this.#heredocs.push(`${heredoc.text}${heredoc.delimiter}\n`);
    return redirects.length > 0 ? this.#add(lead + redirects.map(printRedirect).join(' ')) : this;
  }
}
