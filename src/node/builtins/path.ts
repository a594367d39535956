import path from 'path-browserify';
import { unsupported } from '../runtime/node-error.js';

const UNSUPPORTED = ['dirname', 'format', 'join', 'normalize', 'parse', 'relative', 'resolve'];

// Portable libraries ask these few things of Windows's paths on any system.
const win32 = {
  ...Object.fromEntries(UNSUPPORTED.map((name) => [name, unsupported(`path.win32.${name}`)])),
  sep: '\\',
  delimiter: ';',
  isAbsolute: (name: string): boolean => /^([a-z]:)?[/\\]/i.test(name),
  basename: (name: string, suffix?: string): string =>
    path.basename(name.replace(/^[a-z]:/i, '').replaceAll('\\', '/'), suffix),
};

export default Object.assign(path, { win32, toNamespacedPath: (name: string) => name });
