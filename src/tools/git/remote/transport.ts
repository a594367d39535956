// What fetching and pushing need of another repository, however it is reached.

export interface RefChange {
  name: string;
  old: string;
  /** All zeros to delete the ref. */
  oid: string;
}

export interface Transport {
  /** As it may be shown, without a password. */
  readonly url: string;
  /** Ids by name. It has `HEAD`, and `NAME^{}` for what an annotated tag leads to. */
  readonly refs: Map<string, string>;
  /** The branch that its HEAD names. */
  readonly headTarget: string | undefined;
  /** Brings these objects and all that they need, or only the last `depth` commits. */
  fetch(wants: string[], depth?: number): Promise<void>;
  /** Gives the reason for each ref that it refused. */
  push(changes: RefChange[], isAtomic: boolean): Promise<Map<string, string>>;
}
