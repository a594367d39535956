// From the name of a remote, or an address, to a connection.
import { fatal } from '../errors.js';
import type { Session } from '../session.js';
import type { Config } from '../store/config.js';
import type { Repository } from '../store/repository.js';
import { connectByHttp } from './http.js';
import { connectLocally } from './local.js';
import type { Transport } from './transport.js';

export const isLocalAddress = (url: string): boolean => url.startsWith('file://') || !/^[^/]*:/.test(url);

export function defaultRemote({ config, refs }: Repository): string {
  return config.get(`branch.${refs.branch}.remote`) ?? 'origin';
}

/** A name that is no remote's is an address itself. */
export function urlOf(config: Config, remote: string, toPush = false): string {
  const url =
    (toPush ? config.get(`remote.${remote}.pushurl`) : undefined) ?? config.all(`remote.${remote}.url`)[0] ?? remote;
  const rules = config.settings.filter(
    ({ key, value }) =>
      /^url\..*\.(push)?insteadof$/.test(key) &&
      (toPush || key.endsWith('.insteadof')) &&
      value &&
      url.startsWith(value),
  );
  const [rule] = rules.sort((a, b) => b.value!.length - a.value!.length);
  return rule ? rule.key.slice('url.'.length, rule.key.lastIndexOf('.')) + url.slice(rule.value!.length) : url;
}

/** Without `repo` it can only list refs. */
export async function connect(
  git: Session,
  repo: Repository | undefined,
  remote: string,
  toPush = false,
): Promise<Transport> {
  const url = urlOf(git.config, remote, toPush);
  const local = (): Repository => repo!;
  if (/^https?:\/\//.test(url)) return connectByHttp(git, local, url, toPush);
  if (isLocalAddress(url)) return connectLocally(git, local, url, repo?.root ?? git.cwd, toPush);
  throw fatal(`'${url}' needs a transport that this git lacks; use the repository's https:// address`);
}
