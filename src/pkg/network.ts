import { Network } from '../kernel/network.js';
import type { Process } from '../kernel/process/process.js';
import { packageSettings } from './settings.js';

/** Packages are the host's business, so `network.allow`, which is for scripts, does not apply to fetching them. */
export function packageNetwork({ kernel }: Process): Network {
  return new Network({ allow: true, fetch: packageSettings(kernel).fetch });
}
