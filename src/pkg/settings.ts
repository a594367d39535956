import type { Kernel } from '../kernel/kernel.js';
import type { NetworkOptions } from '../kernel/network.js';

export interface PackageOptions {
  /**
   * `true` for any package, or the full names of the published packages that may be installed. None by default.
   * A package is JavaScript with the host's own rights, so with `true` every script has those rights too.
   */
  allow?: boolean | readonly string[];
  /** A server that speaks npm's protocol. Without one, packages come from jsDelivr. */
  registry?: string;
  /** Where `lifo.import` finds modules. The default is esm.sh. */
  cdn?: string;
  /** Servers that stand in for jsDelivr: one for its data API, and one for its files. */
  jsdelivr?: { api: string; files: string };
  /** GitHub's API, which is asked for the commit of a branch or tag. With `jsdelivr` set, there is none by default. */
  github?: string;
}

/** @internal The options with their defaults. URLs have no slash at the end. */
export interface PackageSettings {
  readonly allow: boolean | readonly string[];
  readonly registry: string | undefined;
  readonly cdn: string;
  readonly jsdelivr: { api: string; files: string };
  readonly github: string | undefined;
  readonly fetch: NetworkOptions['fetch'];
  /** This library's exports, which packages import as `@lifo-sh/core`. */
  readonly library: () => Promise<object>;
}

const DEFAULTS: PackageSettings = {
  allow: false,
  registry: undefined,
  cdn: 'https://esm.sh',
  jsdelivr: { api: 'https://data.jsdelivr.com', files: 'https://cdn.jsdelivr.net' },
  github: 'https://api.github.com',
  fetch: undefined,
  library: async () => ({}),
};

const configured = new WeakMap<Kernel, PackageSettings>();

/** @internal */
export function baseUrl(setting: string, url: string): string {
  if (/^https?:\/\/[^?#]+$/i.test(url) && URL.canParse(url)) return url.replace(/\/+$/, '');
  throw new TypeError(`${setting}: '${url}' is not an http or https URL`);
}

/** @internal */
export function configurePackages(
  kernel: Kernel,
  options: PackageOptions = {},
  host: Partial<Pick<PackageSettings, 'fetch' | 'library'>> = {},
): void {
  const { allow = false, registry, cdn, jsdelivr, github } = options;
  if (typeof allow !== 'boolean' && !(Array.isArray(allow) && allow.every((name) => typeof name === 'string'))) {
    throw new TypeError('packages.allow must be true or a list of package names');
  }
  configured.set(kernel, {
    allow: typeof allow === 'boolean' ? allow : [...allow],
    registry: registry === undefined ? undefined : baseUrl('packages.registry', registry),
    cdn: cdn === undefined ? DEFAULTS.cdn : baseUrl('packages.cdn', cdn),
    jsdelivr: jsdelivr
      ? {
          api: baseUrl('packages.jsdelivr.api', jsdelivr.api),
          files: baseUrl('packages.jsdelivr.files', jsdelivr.files),
        }
      : DEFAULTS.jsdelivr,
    github: github === undefined ? (jsdelivr ? undefined : DEFAULTS.github) : baseUrl('packages.github', github),
    fetch: host.fetch,
    library: host.library ?? DEFAULTS.library,
  });
}

/** @internal */
export function packageSettings(kernel: Kernel): PackageSettings {
  return configured.get(kernel) ?? DEFAULTS;
}
