// What the installer asks of a registry or CDN.
import type { Package } from './files.js';
import type { Versions } from './versions.js';

/** The published versions of one package. */
export interface Listing {
  /** They tell which are deprecated, at least among those in `range`. */
  versionsFor(range: string): Promise<Versions>;
  /** Its files, with their hashes checked. One that is made for another platform may come with none. */
  fetch(version: string): Promise<Package>;
}

export interface SearchHit {
  name: string;
  version: string;
  description: string;
}

/** Where published packages come from. */
export interface Catalog {
  /** Gives nothing if there is no such package. */
  find(name: string): Promise<Listing | undefined>;
  search?: (text: string) => Promise<SearchHit[]>;
}
