// How to add a tool that is missing.
import { peerDependencies } from '../../package.json';

export function installAdvice(peer: string): string {
  // The version is named, since a peer's `latest` need not be one that works here.
  const version = (peerDependencies as Record<string, string>)[peer].replace(/^\^/, '');
  return `. To add it, run this where defersh is installed: npm install ${peer}@${version}`;
}
