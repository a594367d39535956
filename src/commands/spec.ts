import type { Command } from '../kernel/process/command.js';
import type { OptionSpecs } from './options.js';

/** The one declaration behind a command's parser, `--help`, manual page, completion and reference entry. */
export interface CommandSpec<Specs extends OptionSpecs = OptionSpecs> {
  readonly name: string;
  /** A phrase in lower case, with no full stop. */
  readonly summary: string;
  /** What follows the name; several forms as an array. */
  readonly usage?: string | readonly string[];
  /** Plain text for the help and manual. Say here how the command differs from its standard. */
  readonly description?: string;
  readonly options?: Specs;
  /** The letters, if any, that also mean `--help` and `--version`. */
  readonly shortForms?: { readonly help?: string; readonly version?: string };
  /** Options of the real command that this one lacks, as in `-Z --context`. Each is an error that says so by name. */
  readonly refused?: string;
  /** How many operands it takes. */
  readonly operands?: { readonly min?: number; readonly max?: number };
  /**
   * `anywhere`, the default, takes options among the operands. `first` stops at the first operand, for
   * commands that run another. `none` makes every argument an operand, but for a lone `--help` or `--version`.
   */
  readonly optionsAt?: 'anywhere' | 'first' | 'none';
  /** Tells operands that begin with a dash, such as negative numbers, from options. */
  readonly isOperand?: (arg: string) => boolean;
  /** Turns old forms, such as `head -5`, into declared ones before they are parsed. */
  readonly rewrite?: (args: string[]) => string[];
  /** @internal It reads the files that its arguments name synchronously, so those of a source are fetched first. */
  readonly loadsArguments?: boolean;
  /** The exit code for bad usage and for errors that name none. The default is 1. */
  readonly failureStatus?: number;
}

export type DefinedCommand = Command & { readonly spec: CommandSpec };

export function refusedOptions({ refused }: CommandSpec): string[] {
  return refused?.trim().split(/\s+/) ?? [];
}

/** The declaration of a command that has one. */
export function specOf(command: Command | undefined): CommandSpec | undefined {
  return (command as Partial<DefinedCommand> | undefined)?.spec;
}
