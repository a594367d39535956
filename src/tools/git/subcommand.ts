// What a subcommand declares.
import type { Arguments } from './arguments.js';
import type { Session } from './session.js';
import type { Repository } from './store/repository.js';

/** Returning nothing means 0. */
export type Status = Promise<number | void> | number | void;

interface Declaration {
  usage: string;
  /** As `Arguments` reads them. Any other option is refused. */
  options: string;
  /** Whether all that follows the first operand is operands too. */
  stopsAtOperand?: boolean;
  /** Puts the words in a form that `options` can describe. */
  rewrite?: (words: string[]) => string[];
}

export interface InRepository extends Declaration {
  /** Whether it may change the repository, and so must wait its turn. */
  writes?: boolean | ((args: Arguments) => boolean);
  run(repo: Repository, args: Arguments): Status;
}

/** One that needs no repository, or finds its own. */
export interface Standalone extends Declaration {
  start(git: Session, args: Arguments): Status;
}

export type Subcommand = InRepository | Standalone;

/** Subcommands of a subcommand, by name. The one called `''` runs when none is named. */
export type Family = { '': Subcommand } & Record<string, Subcommand>;
