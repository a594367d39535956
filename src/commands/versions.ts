// What `--version` prints. Scripts read it to choose between GNU's options and BSD's, so it names the program that a
// command follows, with the words and the place of the number that they look for.
import { VERSION } from '../kernel/version.js';

export const AWK_VERSION = '5.2.1';

const COREUTILS = `[ arch b2sum base32 base64 basename basenc cat chgrp chmod chown cksum comm cp csplit cut date dd df
  dir dirname du echo env expand expr factor false fmt fold groups head id install join link ln logname ls md5sum mkdir
  mkfifo mktemp mv nice nl nohup nproc numfmt od paste pathchk pr printenv printf pwd readlink realpath rm rmdir seq
  sha1sum sha224sum sha256sum sha384sum sha512sum shred shuf sleep sort split stat stdbuf stty sum sync tac tail tee test
  timeout touch tr true truncate tsort tty uname unexpand uniq unlink vdir wc whoami yes`;

const PACKAGES: [name: string, version: string, commands: string][] = [
  ['GNU coreutils', '9.1', COREUTILS],
  ['GNU diffutils', '3.8', 'cmp diff sdiff'],
  ['GNU findutils', '4.9.0', 'find xargs'],
  ['GNU grep', '3.8', 'egrep fgrep grep'],
  ['GNU sed', '4.9', 'sed'],
  ['GNU tar', '1.34', 'tar'],
  ['GNU gzip', '1.12', 'gunzip gzip zcat zgrep'],
  ['GNU gettext-runtime', '0.21', 'envsubst'],
  ['GNU libc', '2.36', 'getconf getent iconv locale'],
  ['util-linux', '2.38.1', 'colrm column fallocate flock getopt hd hexdump more rev su'],
  ['procps-ng', '4.0.2', 'free kill pgrep pkill ps top uptime watch'],
];

/** The programs whose first line has a shape of its own. */
const HEADINGS: Readonly<Record<string, string>> = {
  awk: `GNU Awk ${AWK_VERSION}`,
  gawk: `GNU Awk ${AWK_VERSION}`,
  bc: 'bc 1.07.1',
  curl: 'curl 7.88.1',
  less: 'less 590',
  patch: 'GNU patch 2.7.6',
  wget: 'GNU Wget 1.21.3',
  yq: 'yq (mikefarah/yq) version v4.53.2',
};

export function versionText(name: string): string {
  const own = `This is defersh ${VERSION}.\n`;
  if (Object.hasOwn(HEADINGS, name)) return `${HEADINGS[name]} (compatible; defersh)\n${own}`;
  const followed = PACKAGES.find(([, , commands]) => commands.split(/\s+/).includes(name));
  if (!followed) return `${name} (defersh) ${VERSION}\n`;
  return `${name} (defersh, compatible with ${followed[0]}) ${followed[1]}\n${own}`;
}
