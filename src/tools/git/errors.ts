// How a subcommand stops on purpose. What it has done so far stays; after any other error its changes are undone.

export class GitError extends Error {
  override name = 'GitError';
  readonly status: number;

  /** `text` is printed as it is, unless it is empty. */
  constructor(text: string, status: number) {
    super(text);
    this.status = status;
  }
}

export function fatal(message: string, status = 128): GitError {
  return new GitError(`fatal: ${message}`, status);
}

export function failure(message: string, status = 1): GitError {
  return new GitError(`error: ${message}`, status);
}

/** For what real git does and this one does not. */
export function unsupported(what: string): GitError {
  return fatal(`${what} is not supported by this git`);
}
