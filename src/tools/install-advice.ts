// How to add a tool that is missing.
// As text, since the parsed module is in the page's first load, and would carry the list of peers there.
import manifest from '../../package.json?raw';

export function installAdvice(peer: string): string {
  const { peerDependencies } = JSON.parse(manifest) as { peerDependencies: Record<string, string> };
  // The version is named, since a peer's `latest` need not be one that works here.
  const version = peerDependencies[peer].replace(/^\^/, '');
  return `. To add it, run this where defersh is installed: npm install ${peer}@${version}`;
}
