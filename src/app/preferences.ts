import type { ThemeName } from '../terminal/screen.js';

export interface Preferences {
  theme?: ThemeName;
  screenReader?: boolean;
  examples?: boolean;
  panel?: boolean;
}

const KEY = 'defersh-preferences-v1';

function load(): Preferences {
  try {
    return { ...JSON.parse(localStorage.getItem(KEY) ?? '{}') };
  } catch {
    return {};
  }
}

export const preferences: Readonly<Preferences> = load();

export function prefer(change: Preferences): void {
  Object.assign(preferences, change);
  try {
    localStorage.setItem(KEY, JSON.stringify(preferences));
  } catch {
    // Where storage is blocked, the choice lasts as long as the page.
  }
}
