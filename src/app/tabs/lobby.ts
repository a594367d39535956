// Where tabs find the one that has the sandbox, which is called the host. The others are its guests.
import type { Arrival } from '../workspace/types.js';

/** Tabs of different releases meet here, so a change to `Tab` or `Seat` that an older one cannot follow needs a new number. */
export const LOBBY = 'defersh-tabs-1';

export type LobbyMessage =
  | { type: 'anyone?' }
  | { type: 'hosting'; host: string }
  /** `id` names the channel that the two go on to use, and the lock that the guest holds. */
  | { type: 'join'; host: string; id: string; arrival: Arrival };

export const newId = (): string => `${LOBBY}-${crypto.getRandomValues(new BigUint64Array(1))[0]}`;

/** Resolves when a host has answered, or none has in time. */
export function hostAnswers(withinMs: number): Promise<void> {
  const lobby = new BroadcastChannel(LOBBY);
  lobby.postMessage({ type: 'anyone?' } satisfies LobbyMessage);
  return new Promise<void>((resolve) => {
    lobby.onmessage = ({ data }: MessageEvent<LobbyMessage>) => data.type === 'hosting' && resolve();
    setTimeout(resolve, withinMs);
  }).then(() => lobby.close());
}

export function announceHost(onGuest: (id: string, arrival: Arrival) => unknown): void {
  const lobby = new BroadcastChannel(LOBBY);
  const host = newId();
  const announce = (): void => lobby.postMessage({ type: 'hosting', host } satisfies LobbyMessage);
  lobby.onmessage = ({ data }: MessageEvent<LobbyMessage>) => {
    if (data.type === 'anyone?') announce();
    else if (data.type === 'join' && data.host === host) onGuest(data.id, data.arrival);
  };
  announce();
}
