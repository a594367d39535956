// With `packages.allow` set to a list, scripts are not trusted, and neither is any file that they can write.
import type { Kernel } from '../kernel/kernel.js';
import { packageSettings } from './settings.js';

export function isAllowed(kernel: Kernel, name: string): boolean {
  const { allow } = packageSettings(kernel);
  return allow === true || (allow !== false && allow.includes(name));
}

export function requirePackages(kernel: Kernel): void {
  if (packageSettings(kernel).allow === false)
    throw new Error("packages are not allowed; set the sandbox's packages.allow");
}

export function refusal(name: string): Error {
  return new Error(`${name} is not allowed; add it to the sandbox's packages.allow`);
}

/** For code that a script could have written or chosen. */
export function requireAnyCode(kernel: Kernel, what: string): void {
  if (packageSettings(kernel).allow === true) return;
  throw new Error(`${what} is not allowed: packages.allow lists published packages, and would have to be true`);
}
