import { Emitter } from '../../defer/emitter.js';
import { undoHistoryOf } from '../../kernel/history/undo.js';
import type { Tty } from '../../kernel/io/tty.js';
import { connect } from '../../sandbox/attachment.js';
import { asText } from '../../sandbox/console.js';
import { Sandbox } from '../../sandbox/sandbox.js';
import type { Session } from '../../shell/session.js';
import type { Shell } from '../../shell/state/shell.js';
import { shellQuote } from '../../text/quote.js';
import { TOOLS } from '../../tools/index.js';
import { furnish, writeExamples } from '../examples/index.js';
import { type PanelView, watchPanel } from '../panel/view.js';
import { type Arrival, type Saving, type Seat, STORE, type Tab } from './types.js';

/** A tab's terminal, as the sandbox's side sees it. */
export interface Occupant {
  readonly workspace: Workspace;
  readonly tab: Tab;
  readonly tty: Tty;
  readonly session: Session;
  readonly seat: Seat;
  /** Fires at each new prompt. */
  readonly prompted: Emitter<void>;
  /** Ends and unwinds what the terminal started. */
  leave(): void;
}

/** The page's sandbox, in the one tab that has it. */
export class Workspace {
  readonly sandbox: Sandbox;
  readonly occupants: Set<Occupant> = new Set();
  /** The user's folders that are open, by where they are mounted. */
  readonly folders: Map<string, FileSystemDirectoryHandle> = new Map();
  #panel: PanelView | undefined;

  private constructor(sandbox: Sandbox) {
    this.sandbox = sandbox;
    for (const tool of TOOLS) {
      const load = async () => ({ default: (await import('../tools.js')).pageCommand(tool) });
      for (const name of tool.names) sandbox.registry.registerLazy(name, load);
    }
    sandbox.registry.registerLazy('download', async () => ({
      default: (await import('../files/download.js')).downloadCommand((tty) => this.#tabOf(tty)),
    }));
    furnish(sandbox.vfs);
    watchPanel(sandbox, (view) => {
      this.#panel = view;
      for (const { tab } of this.occupants) tab.showPanel(view);
    });
    sandbox.persistence?.onChange(() => this.occupants.forEach(({ tab }) => tab.showSaving(this.#saving)));
  }

  static async open(): Promise<Workspace> {
    const env = { TZ: Intl.DateTimeFormat().resolvedOptions().timeZone };
    return new Workspace(
      await Sandbox.create({ persist: STORE, network: { allow: true }, packages: { allow: true }, env }),
    );
  }

  /** Whether closing this tab would lose changes, or cut off a command of another tab's. */
  get isNeeded(): boolean {
    const { persistence, kernel } = this.sandbox;
    const others = [...this.occupants].slice(1).map(({ tty }) => tty);
    persistence?.hurry();
    const isUnapplied = (path: string): boolean =>
      kernel.volume.mounts.has(path) && this.sandbox.overlay(path).changes().length > 0;
    if ([...this.folders.keys()].some(isUnapplied)) return true;
    return !!persistence?.unsaved || [...kernel.processes.values()].some(({ tty }) => tty && others.includes(tty));
  }

  /** Gives a tab a shell. With `describe`, the tab is told at each prompt how to bring that shell back. */
  admit(tab: Tab, arrival: Arrival, describe?: (shell: Shell) => string): Occupant {
    const { sandbox } = this;
    const [typed, resized, prompted] = [new Emitter<string>(), new Emitter<void>(), new Emitter<void>()];
    let described: unknown;
    const tellPlace = (): void => {
      const { editor } = tty;
      const isNewPrompt = editor && editor !== described;
      if (isNewPrompt) tab.remember({ cwd: session.shell.directory, settings: describe?.(session.shell) });
      if (describe && (editor || described)) tab.remember({ typed: editor?.typed() });
      described = editor;
      if (isNewPrompt) prompted.fire();
    };
    const terminal = {
      cols: arrival.cols,
      rows: arrival.rows,
      onData: typed.event,
      onResize: resized.event,
      write(text: string, done?: () => void) {
        // It fails only if the tab has closed, and then the terminal is hung up.
        tab.write(text).then(done, () => {});
        queueMicrotask(tellPlace);
      },
    };
    const move = arrival.cwd ? `builtin cd -- ${shellQuote(arrival.cwd)} 2>/dev/null || :` : '';
    const resume = { ...arrival, script: `${move}\n${arrival.settings ?? ''}` };
    const connection = connect(sandbox, terminal, { resume });
    const { tty, session } = connection;
    const seat: Seat = {
      input: (data) => typed.fire(data),
      resize(cols, rows) {
        Object.assign(terminal, { cols, rows });
        resized.fire();
      },
      hidePrompt: async () => tty.editor?.hide(),
      print: (message) => tty.announce(`${asText(message)}\n`),
      async runExample(line) {
        writeExamples(sandbox.vfs);
        if (!tty.editor) return false;
        tty.editor.replaceLine(line);
        typed.fire('\r');
        return true;
      },
      act: async (name, ...args) => Reflect.apply((await import('./actions.js'))[name], undefined, [occupant, ...args]),
    };
    const leave = (): void => {
      this.occupants.delete(occupant);
      connection.dispose();
    };
    const occupant: Occupant = { workspace: this, tab, tty, session, seat, prompted, leave };
    this.occupants.add(occupant);
    tab.showSaving(this.#saving);
    if (this.#panel) tab.showPanel(this.#panel);
    undoHistoryOf(tty, sandbox.kernel.volume).changed.event(() => this.showChanges());
    // A job may have written to a folder, which no line records.
    prompted.event(() => this.folders.size > 0 && this.showChanges());
    // A tab that had a shell before still shows the lines of that one.
    if (arrival.greeted || this.folders.size > 0) this.showChanges();
    return occupant;
  }

  showChanges(): void {
    import('../changes/view.js').then(
      ({ changesViewOf }) => this.occupants.forEach((occupant) => occupant.tab.showChanges(changesViewOf(occupant))),
      // If it cannot be loaded, the next change tries again.
      () => {},
    );
  }

  get #saving(): Saving {
    const { state = 'off', unsaved = true } = this.sandbox.persistence ?? {};
    return { state, unsaved };
  }

  #tabOf(tty: Tty | undefined): Tab {
    const occupants = [...this.occupants];
    return (occupants.find((occupant) => occupant.tty === tty) ?? occupants[0]).tab;
  }
}
