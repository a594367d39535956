/** A fault that bash reports before it gives up on the current line of commands. */
export class ShellError extends Error {
  readonly status: number;
  /** It is reported once, from where it arose, though it is caught further out. */
  reported = false;

  constructor(message: string, status = 1) {
    super(message);
    this.status = status;
  }
}

/** It fails only the builtin that made the assignment, if one did. */
export class AssignmentError extends ShellError {}

/** It fails only `let`, `(( ))` or `[[ ]]`, if it arose in one. */
export class ArithmeticError extends ShellError {
  /** It arose in an assignment to an integer variable, which also gives up on any `eval` or `source` around it. */
  leavesNested = false;
}

/** It ends a shell that is not interactive. */
export class FatalError extends ShellError {}

/** It fails one builtin, which puts its name in front. */
export class BuiltinError extends ShellError {}

/** `exit`, on its way out. It is no `Error`, whose stack trace would cost more than the rest of a subshell. */
export class Exit {
  readonly status: number;
  /** The EXIT trap runs as if at the place of the exit, and not at the top level. */
  readonly inPlace: boolean;

  constructor(status: number, inPlace = false) {
    this.status = status;
    this.inPlace = inPlace;
  }
}

/** The exit that POSIX asks for when `eval` or `.` cannot read its code. */
export class PosixExit extends Exit {}

/** Under `set -e` an error in an expansion ends the shell on the spot, unless it is one of arithmetic. */
export function endsUnderErrexit({ options }: { options: { errexit: boolean } }, error: unknown): boolean {
  return options.errexit && !(error instanceof ArithmeticError);
}
