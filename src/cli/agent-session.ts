// What an agent can do to a sandbox, apart from how it asks.
import { writeFileSync } from 'node:fs';
import { describeError } from '../kernel/errors.js';
import type { Checkpoint } from '../sandbox/checkpoint.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { encode } from '../text/bytes.js';
import type { Overlays } from './overlays.js';
import { countOf, describeLeftOut, listChanges } from './review.js';

const MOST_RUNS_KEPT = 20;

export interface AgentSettings {
  timeoutMs: number;
  /** Characters of each of stdout, stderr and a diff. */
  maxOutput: number;
  /** A file of the host that holds the overlay's diff after each call. */
  diffFile: string | undefined;
}

export interface Answer {
  text: string;
  failed?: boolean;
}

/** Keeps the start and the end, which is where a command says what it is doing and how it went. */
function cut(text: string, most: number): string {
  if (text.length <= most) return text.toWellFormed();
  const half = Math.floor(most / 2);
  const note = `[${text.length - 2 * half} of ${text.length} characters left out; write to a file and read it in parts]`;
  return `${text.slice(0, half)}\n${note}\n${text.slice(text.length - half)}`.toWellFormed();
}

const cannotDiff = (error: unknown): string => `There is no diff: ${(error as Error).message}`;

export class AgentSession {
  readonly overlays: Overlays;
  readonly #sandbox: Sandbox;
  readonly #settings: AgentSettings;
  /** At the start, or at the latest apply. */
  #base: Checkpoint;
  /** From before each of the latest runs, oldest first. */
  readonly #runs: Checkpoint[] = [];
  #queue: Promise<unknown> = Promise.resolve();

  constructor(sandbox: Sandbox, overlays: Overlays, settings: AgentSettings) {
    this.overlays = overlays;
    this.#sandbox = sandbox;
    this.#settings = settings;
    this.#base = sandbox.checkpoint();
  }

  /** A client may send calls at once, and a rollback must not fall in the middle of a run. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  async run(script: string, options: { seconds?: number; stdin?: string; signal: AbortSignal }): Promise<Answer> {
    const { seconds, stdin, signal } = options;
    const { timeoutMs, maxOutput } = this.#settings;
    if (this.#runs.push(this.#sandbox.checkpoint()) > MOST_RUNS_KEPT) this.#runs.shift()?.dispose();
    const timeout = Math.min(timeoutMs, (seconds ?? Infinity) * 1000);
    const started = performance.now();
    const { stdout, stderr, exitCode } = await this.#sandbox.commands.run(script, { timeout, stdin, signal });
    const timedOut = exitCode === 124 && performance.now() - started >= timeout - 1;
    const parts = [
      cut(stdout, maxOutput),
      stderr && `[stderr]\n${cut(stderr, maxOutput)}`,
      `[exit code ${exitCode}${timedOut ? `: timed out after ${timeout / 1000} s` : ''}]`,
      await this.#saveDiff(),
    ];
    return {
      text: parts
        .filter(Boolean)
        .map((part) => part.replace(/\n$/, ''))
        .join('\n'),
      failed: exitCode !== 0,
    };
  }

  async changes(withDiff: boolean): Promise<Answer> {
    const base = this.#base;
    const { maxOutput } = this.#settings;
    const changes = base.changes();
    const parts = [
      changes.length === 0 ? 'No changes.' : cut(listChanges(changes), maxOutput),
      withDiff && cut(await base.diff().catch(cannotDiff), maxOutput),
      await this.#saveDiff(),
      ...this.#outside(base),
    ];
    return { text: parts.filter(Boolean).join('\n') };
  }

  async rollBack(runs: number | undefined): Promise<Answer> {
    const kept = this.#runs.length;
    if (runs !== undefined && runs > kept)
      return { text: `Only the last ${kept} runs can be taken back.`, failed: true };
    const undone = this.#runs.splice(kept - (runs ?? kept));
    const point = runs === undefined ? this.#base : undone[0];
    const text = [`Took back ${countOf(point.changes())}.`, ...this.#outside(point)].join('\n');
    await point.restore();
    for (const other of undone) other.dispose();
    return { text: text + (await this.#saveDiff('\n')) };
  }

  /** Only once the person has agreed. */
  async apply(): Promise<Answer> {
    const pending = this.overlays.changes();
    await this.overlays.apply();
    for (const point of [this.#base, ...this.#runs.splice(0)]) point.dispose();
    this.#base = this.#sandbox.checkpoint();
    return { text: `Applied ${countOf(pending)}.${await this.#saveDiff('\n')}` };
  }

  /** It gives what went wrong, after `lead`. That must not take the place of the answer, since the work has been done. */
  async #saveDiff(lead = ''): Promise<string> {
    const { diffFile } = this.#settings;
    if (diffFile === undefined) return '';
    try {
      const { text, leftOut } = await this.overlays.diff();
      writeFileSync(diffFile, encode(text));
      return leftOut.length > 0 ? `${lead}[--save-diff] ${describeLeftOut(leftOut)}` : '';
    } catch (error) {
      return `${lead}[--save-diff] The diff was not saved: ${describeError(error)}`;
    }
  }

  #outside({ outside }: Checkpoint): string[] {
    return outside.map((path) => `What was written to ${path} went straight to the host. It is not listed, and stays.`);
  }
}
