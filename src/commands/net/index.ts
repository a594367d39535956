// Commands that use the network, within the sandbox's policy.
import type { CommandTable } from '../registry.js';

export const netCommands: CommandTable = {
  curl: () => import('./curl/index.js'),
  dig: () => import('./dig/index.js'),
  nc: () => import('./nc/index.js'),
  ping: () => import('./ping.js'),
  wget: () => import('./wget/index.js'),
};
