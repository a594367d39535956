/** Ends a command: it prints `name: message` and exits with `status`, or with the command's usual failure status. */
export class CommandError extends Error {
  override name = 'CommandError';
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

/** A `CommandError` that also points to `--help`. */
export class UsageError extends CommandError {
  override name = 'UsageError';
}
