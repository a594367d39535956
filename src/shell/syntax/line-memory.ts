// Lets a text that has been read before be read again without parsing. How a line reads depends on aliases and on two
// options, which the lines before it may change, so each line is checked as it is reached.
import type { Command } from './ast.js';
import type { SyntaxOptions } from './cursor.js';
import type { Place } from './progress.js';

export interface ReadLine {
  /** Nothing, at the end of the text. */
  readonly command: Command | undefined;
  readonly end: Place;
  /** The words that could have been aliases, and were not. */
  readonly words: readonly string[];
  readonly extglob: boolean;
  readonly posix: boolean;
}

export class LineMemory {
  /** What to parse with. It notes what the parser asks. */
  readonly options: SyntaxOptions;
  readonly #given: SyntaxOptions;
  /** Nothing, once this reading has gone another way than the one that is kept. */
  #lines: ReadLine[] | undefined;
  #count = 0;
  #words: string[] = [];

  constructor(lines: ReadLine[], given: SyntaxOptions) {
    this.#lines = lines;
    this.#given = given;
    this.options = {
      ...given,
      alias: (name) => {
        const value = given.alias?.(name);
        if (value !== undefined) this.forget();
        else if (this.#lines) this.#words.push(name);
        return value;
      },
      warn: (message, line) => {
        this.forget();
        given.warn?.(message, line);
      },
    };
  }

  /** The next line, if it is kept and would read the same now. */
  recall(): ReadLine | undefined {
    const line = this.#lines?.[this.#count];
    if (!line) return undefined;
    const given = this.#given;
    const isSame =
      line.extglob === given.extglob() &&
      line.posix === !!given.posix?.() &&
      line.words.every((word) => given.alias?.(word) === undefined);
    if (isSame) this.#count++;
    else this.forget();
    return isSame ? line : undefined;
  }

  /** Keeps the line that has just been parsed. */
  keep(command: Command | undefined, end: Place): void {
    const given = this.#given;
    this.#lines?.push({ command, end, words: this.#words, extglob: given.extglob(), posix: !!given.posix?.() });
    this.#words = [];
    this.#count++;
  }

  forget(): void {
    this.#lines = undefined;
  }
}
