import { columnOf, fit, inverse } from '../lib/cells.js';
import type { Frame, FullScreen } from '../lib/full-screen.js';
import { ask, type Question } from '../lib/prompt.js';

const STATUS_ROW = -3;

/** The status row and the shortcuts under it, through which the editor talks with its user. */
export class Dialogs {
  message: string | undefined;
  /** Those of the question that is being asked. */
  shortcuts: readonly string[] | undefined;
  readonly #screen: FullScreen;

  constructor(screen: FullScreen) {
    this.#screen = screen;
  }

  ask(question: Omit<Question, 'row'>, shortcuts: string[] = []): Promise<string | undefined> {
    return this.#offering(shortcuts, () => ask(this.#screen, { ...question, row: STATUS_ROW, bar: true }));
  }

  /** Gives one of `answers`, chosen by its first letter. */
  choose<Answer extends string>(question: string, ...answers: Answer[]): Promise<Answer | undefined> {
    const screen = this.#screen;
    const withQuestion = ({ rows }: Frame): Frame => {
      const row = Math.max(0, screen.rows + STATUS_ROW);
      const cursor = { row, column: Math.min(screen.columns - 1, columnOf(question, question.length) + 1) };
      return { rows: rows.with(row, inverse(fit(question, screen.columns, true))), cursor };
    };
    const readAnswer = async (): Promise<Answer | undefined> => {
      for (let key; (key = await screen.readKey()) !== '^C' && key !== 'escape'; ) {
        const letter = key.toUpperCase();
        const answer = answers.find(([first]) => first === letter);
        if (answer) return answer;
      }
      return undefined;
    };
    const shortcuts = answers.map((answer) => `${answer[0]} ${answer}`);
    return this.#offering(shortcuts, () => screen.overlay(withQuestion, readAnswer));
  }

  async #offering<Answer>(shortcuts: string[], getAnswer: () => Promise<Answer>): Promise<Answer> {
    this.shortcuts = [...shortcuts, '^C Cancel'];
    const answer = await getAnswer();
    this.shortcuts = undefined;
    this.message = answer === undefined ? 'Cancelled' : undefined;
    return answer;
  }
}
