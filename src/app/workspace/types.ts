// One tab has the sandbox, and every tab has a terminal on it. These are the calls between the two. Their arguments
// and results may cross to another tab, so all can be cloned.
import type { Persistence } from '../../kernel/persistence/types.js';
import type { ChangesView } from '../changes/view.js';
import type { PanelView } from '../panel/view.js';
import type * as actions from './actions.js';

export const STORE = 'default';

/** Where a terminal's shell has got to, so that another can carry on from there. */
export interface Place {
  cwd?: string;
  /** A script that restores its variables, functions, aliases and options. */
  settings?: string;
  typed?: string;
}

/** What a terminal brings when it is given a shell. */
export interface Arrival extends Place {
  cols: number;
  rows: number;
  greeted?: boolean;
}

export type Saving = Pick<Persistence, 'state' | 'unsaved'>;

/** What the sandbox asks of a tab. */
export interface Tab {
  /** Resolves once the text is on the screen. */
  write(text: string): Promise<void>;
  showPanel(view: PanelView): void;
  showChanges(view: ChangesView): void;
  /** Says something for a moment, outside the terminal. */
  hint(message: string): void;
  showSaving(saving: Saving): void;
  remember(place: Place): void;
  saveAs(name: string, bytes: Uint8Array): void;
  reload(): void;
}

type Actions = typeof actions;
type Rest<List> = List extends [unknown, ...infer Others] ? Others : never;

/** What a tab asks of the sandbox. */
export interface Seat {
  input(data: string): void;
  resize(cols: number, rows: number): void;
  hidePrompt(): Promise<void>;
  print(message: string): void;
  /** Gives false while a command is running. */
  runExample(line: string): Promise<boolean>;
  act<Name extends keyof Actions>(
    name: Name,
    ...args: Rest<Parameters<Actions[Name]>>
  ): Promise<Awaited<ReturnType<Actions[Name]>>>;
}
