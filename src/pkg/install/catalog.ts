import type { Files } from './files.js';

/** The published versions of one package. */
export interface Listing {
  versions: string[];
  /** Versions by tag, such as `latest`. */
  tags: Record<string, string>;
  /** Its files, with their hashes checked. */
  fetch(version: string): Promise<Files>;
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
