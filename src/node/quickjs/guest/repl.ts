import type { Runtime } from '../../runtime/runtime.js';

// What QuickJS says of code that more lines could complete.
const UNFINISHED =
  /unexpected end of|unexpected token in expression: ''|^expecting|^invalid property name|^unexpected token: ''/;

function isOpen(code: string): boolean {
  const bare = code.replace(/\/\/.*|\/\*[^]*?\*\/|(['"])(?:\\.|(?!\1).)*\1|`(?:\\[^]|[^`])*`/g, '0');
  const count = (pattern: RegExp): number => bare.match(pattern)?.length ?? 0;
  return count(/[([{]/g) > count(/[)\]}]/g) || /`|\/\*|[-+*=,.&|?:]\s*$/.test(bare);
}

/** Reads lines, and prints what each evaluates to. */
export function startRepl(runtime: Runtime, evaluate: (code: string) => unknown): void {
  const { process } = runtime;
  const { inspect } = runtime.builtin<typeof import('util')>('util');
  const lines = runtime
    .builtin<typeof import('readline')>('readline')
    .createInterface({ input: process.stdin, output: process.stdout });
  const print = (value: unknown, prefix = ''): unknown =>
    process.stdout.write(
      `${prefix}${prefix && value instanceof Error ? String(value) : inspect(value, { colors: process.stdout.isTTY })}\n`,
    );
  let code = '';

  process.stdout.write(`Node ${process.version} on QuickJS. Leave with Ctrl-D or .exit\n`);
  process.on('uncaughtException', (error) => print(error, 'Uncaught '));
  lines.on('close', () => process.exit());
  lines.on('line', (line) => {
    if (line.trim() === '.exit') process.exit();
    code += `${line}\n`;
    try {
      // As in Node, braces at the start mean an object and not a block.
      if (code.trim())
        print(Object.assign(globalThis, { _: evaluate(/^\s*\{[^]*\}\s*$/.test(code) ? `(${code})` : code) })._);
      code = '';
    } catch (error) {
      if (!(error instanceof SyntaxError && UNFINISHED.test(error.message) && isOpen(code))) {
        print(error, 'Uncaught ');
        code = '';
      }
    }
    lines.setPrompt(code ? '... ' : '> ');
    lines.prompt();
  });
  lines.prompt();
}
