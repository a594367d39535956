// The conditions of `test`, `[` and `[[`.
import { plainDecimal } from '../text/decimal.js';
import { compareBytewise } from '../text/bytes.js';
import { Tty } from './io/tty.js';
import type { Process } from './process/process.js';
import { compareMtimes, EXECUTE, READ, type Stat, WRITE } from './vfs/types.js';
import type { VFS } from './vfs/vfs.js';

type Integer = number | bigint;

const STAT_TESTS: Record<string, (stat: Stat, process: Process) => boolean> = {
  '-a': () => true,
  '-e': () => true,
  '-f': ({ type, special }) => type === 'file' && !special,
  '-d': ({ type }) => type === 'directory',
  '-c': ({ special }) => special === 'character',
  '-p': ({ special }) => special === 'fifo',
  '-b': () => false,
  '-S': () => false,
  '-s': ({ size }) => size > 0,
  '-u': ({ mode }) => (mode & 0o4000) !== 0,
  '-g': ({ mode }) => (mode & 0o2000) !== 0,
  '-k': ({ mode }) => (mode & 0o1000) !== 0,
  '-O': ({ uid }, process) => uid === process.uid,
  '-G': ({ gid }, process) => gid === process.gid,
  '-N': ({ mtime, atime }) => mtime > atime,
};
const ACCESS: Record<string, number> = { '-r': READ, '-w': WRITE, '-x': EXECUTE };

export const FILE_COMPARISONS: readonly string[] = ['-nt', '-ot', '-ef'];
export const INTEGER_COMPARISONS: ReadonlyMap<string, (a: Integer, b: Integer) => boolean> = new Map([
  ['-eq', (a, b) => a === b],
  ['-ne', (a, b) => a !== b],
  ['-lt', (a, b) => a < b],
  ['-le', (a, b) => a <= b],
  ['-gt', (a, b) => a > b],
  ['-ge', (a: Integer, b: Integer) => a >= b],
]);
const BINARY = new Set(['=', '==', '!=', '<', '>', ...FILE_COMPARISONS, ...INTEGER_COMPARISONS.keys()]);

export function testOperand(process: Process, operator: string, operand: string): boolean {
  if (operator === '-n' || operator === '-z') return (operand === '') === (operator === '-z');
  if (operator === '-t') return /^\s*\d+\s*$/.test(operand) && process.fds.get(Number(operand)) instanceof Tty;
  const { vfs } = process;
  if (operator === '-h' || operator === '-L') return vfs.probe(operand, 'slash')?.type === 'symlink';
  if (operator in ACCESS) return vfs.permits(operand, ACCESS[operator]);
  const stat = vfs.tryStat(operand);
  return stat !== undefined && STAT_TESTS[operator](stat, process);
}

export function compareFiles(vfs: VFS, operator: string, left: string, right: string): boolean {
  const [a, b] = (operator === '-ot' ? [right, left] : [left, right]).map((path) => vfs.tryStat(path));
  if (operator === '-ef') return !!a && !!b && a.dev === b.dev && a.ino === b.ino;
  return !!a && (!b || compareMtimes(a, b) > 0);
}

/** A `test` that is wrongly put together. */
export class TestSyntaxError extends Error {}

function toInteger(text: string): Integer {
  const plain = plainDecimal(text);
  if (plain >= 0) return plain;
  if (!/^\s*[-+]?\d+[ \t]*$/.test(text)) throw new TestSyntaxError(`${text}: integer expression expected`);
  const value = Number(text);
  if (Number.isSafeInteger(value)) return value + 0;
  const big = BigInt(text);
  if (BigInt.asIntN(64, big) !== big) throw new TestSyntaxError(`${text}: integer expression expected`);
  return big;
}

/** Evaluates the arguments of `test`: by their number up to four, as POSIX lays down, and by grammar beyond. */
export class TestExpression {
  readonly #process: Process;
  readonly #args: readonly string[];
  readonly #shellTest: ((operator: string, operand: string) => boolean | undefined) | undefined;
  #at = 0;

  /** `shellTest` answers `-v`, `-R` and `-o`, which only a shell can. */
  constructor(
    process: Process,
    args: readonly string[],
    shellTest?: (operator: string, operand: string) => boolean | undefined,
  ) {
    this.#process = process;
    this.#args = args;
    this.#shellTest = shellTest;
  }

  evaluate(): boolean {
    const result = this.#byCount(this.#args.length);
    if (this.#at < this.#args.length) throw new TestSyntaxError('too many arguments');
    return result;
  }

  #byCount(count: number): boolean {
    const args = this.#args;
    const first = args[this.#at];
    const second = args[this.#at + 1];
    if (count === 0) return false;
    if (count === 1) return this.#next() !== '';
    if (count === 3 && BINARY.has(second)) return this.#binary();
    if (count === 3 && (second === '-a' || second === '-o')) {
      const third = args[(this.#at += 3) - 1];
      return second === '-a' ? first !== '' && third !== '' : first !== '' || third !== '';
    }
    if (count <= 4 && this.#accept('!')) return !this.#byCount(count - 1);
    if (count === 2) {
      if (!this.#isUnary(first)) throw new TestSyntaxError(`${first}: unary operator expected`);
      return this.#unary();
    }
    if (count <= 4 && args[this.#at + count - 1] === ')' && this.#accept('(')) {
      const inner = this.#byCount(count - 2);
      this.#at++;
      return inner;
    }
    if (count === 3) throw new TestSyntaxError(`${second}: binary operator expected`);
    return this.#either(0);
  }

  #next(): string {
    if (this.#at >= this.#args.length) throw new TestSyntaxError('argument expected');
    return this.#args[this.#at++];
  }

  #accept(word: string): boolean {
    return this.#args[this.#at] === word && ++this.#at > 0;
  }

  #either(depth: number): boolean {
    let result = this.#both(depth);
    while (this.#accept('-o')) result = this.#both(depth) || result;
    return result;
  }

  #both(depth: number): boolean {
    let result = this.#term(depth);
    while (this.#accept('-a')) result = this.#term(depth) && result;
    return result;
  }

  #term(depth: number): boolean {
    const { parseDepth } = this.#process.kernel.limits;
    if (depth > parseDepth) throw new TestSyntaxError(`limits.parseDepth of ${parseDepth} exceeded`);
    if (this.#accept('!')) return !this.#term(depth + 1);
    if (this.#accept('(')) {
      // A few words in parentheses go by their number too, so that `( ! = ! )` is a comparison.
      const count = this.#args.indexOf(')', this.#at + 1) - this.#at;
      const isShort = !this.#shellTest && count > 0 && count <= 3 && this.#args[this.#at] !== '(';
      const inner = isShort ? this.#byCount(count) : this.#either(depth + 1);
      if (!this.#accept(')')) throw new TestSyntaxError("`)' expected");
      return inner;
    }
    const left = this.#args.length - this.#at;
    if (left >= 3 && BINARY.has(this.#args[this.#at + 1])) return this.#binary();
    return left >= 2 && this.#isUnary(this.#args[this.#at]) ? this.#unary() : this.#next() !== '';
  }

  #isUnary(word: string): boolean {
    return /^-[a-hknprstuwxzGLNOS]$/.test(word) || (!!this.#shellTest && /^-[ovR]$/.test(word));
  }

  #unary(): boolean {
    const operator = this.#next();
    const operand = this.#next();
    return this.#shellTest?.(operator, operand) ?? testOperand(this.#process, operator, operand);
  }

  #binary(): boolean {
    const left = this.#next();
    const operator = this.#next();
    const right = this.#next();
    const compare = INTEGER_COMPARISONS.get(operator);
    if (compare) return compare(toInteger(left), toInteger(right));
    if (operator[0] === '-') return compareFiles(this.#process.vfs, operator, left, right);
    if (operator === '<') return compareBytewise(left, right) < 0;
    return operator === '>' ? compareBytewise(left, right) > 0 : (left === right) === (operator !== '!=');
  }
}
