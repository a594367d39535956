import type { Workspace } from '../workspace/index.js';
import type { Arrival, Tab } from '../workspace/types.js';
import { Link } from './link.js';
import { describeSettings } from './settings.js';
import { keepTimersPunctual } from './timers.js';

/** Gives another tab a shell, until that tab closes. */
export function serveGuest(workspace: Workspace, id: string, arrival: Arrival): void {
  keepTimersPunctual(() => workspace.occupants.size > 1);
  const link = new Link<Tab & { admitted(): void }>(id, () => occupant.seat);
  const occupant = workspace.admit(link.remote, arrival, describeSettings);
  link.remote.admitted();
  // A tab that crashes says nothing, but its lock comes free.
  void navigator.locks?.request(id, () => link.close());
  addEventListener('pagehide', () => link.close());
  void link.closed.then(() => occupant.leave());
}
