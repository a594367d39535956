import type { OptionValues } from '../../options.js';

export const WGET_OPTIONS = {
  outputDocument: { short: 'O', value: 'FILE', help: 'save everything in FILE, or - for stdout' },
  directoryPrefix: { short: 'P', value: 'DIR', help: 'save in DIR' },
  inputFile: { short: 'i', value: 'FILE', help: 'read URLs from FILE' },
  continue: { short: 'c', help: 'fetch only the rest of a file that is there' },
  noClobber: { help: 'skip a file that is there; also -nc' },
  timestamping: { short: 'N', help: 'replace a file only if it is out of date' },
  contentDisposition: { help: 'prefer the name that the server suggests' },
  contentOnError: { help: 'save error pages too' },
  spider: { help: 'only check that each URL exists' },
  quiet: { short: 'q', help: 'print nothing' },
  noVerbose: { help: 'print one line for each URL; also -nv' },
  verbose: { short: 'v', help: 'print each step, as by default' },
  serverResponse: { short: 'S', help: 'print the headers of each response' },
  showProgress: { help: 'show progress on a terminal, even with -q' },
  outputFile: { short: 'o', value: 'FILE', help: 'write messages to FILE' },
  appendOutput: { short: 'a', value: 'FILE', help: 'add messages to FILE' },
  header: { value: 'LINE', multiple: true, help: 'send a header' },
  method: { value: 'METHOD', help: 'use METHOD' },
  postData: { long: ['post-data', 'body-data'], value: 'DATA', help: 'send DATA as the body' },
  postFile: { long: ['post-file', 'body-file'], value: 'FILE', help: 'send FILE as the body' },
  user: { long: ['user', 'http-user'], value: 'USER', help: 'use basic authentication' },
  password: { long: ['password', 'http-password'], value: 'TEXT', default: '', help: "USER's password" },
  userAgent: { short: 'U', value: 'NAME', help: 'send this User-Agent' },
  referer: { value: 'URL', help: 'send this Referer' },
  maxRedirect: { value: 'N', default: '20', help: 'follow at most N redirects' },
  timeout: {
    short: 'T',
    long: ['timeout', 'read-timeout'],
    value: 'SECONDS',
    help: 'give up on a server that is silent so long',
  },
  tries: {
    short: 't',
    value: 'N',
    default: '20',
    help: 'try N times after a timeout or a lost connection; 0 is for ever',
  },
  waitretry: { value: 'SECONDS', default: '10', help: 'wait at most so long between tries' },
  retryConnrefused: { help: 'retry a refused connection too' },
  wait: { short: 'w', value: 'SECONDS', default: '0', help: 'wait so long between URLs' },
  noCheckCertificate: { help: 'no effect: certificates are always checked' },
  progress: { value: 'STYLE', help: 'no effect: there is one style' },
  authNoChallenge: { help: 'no effect: credentials are always sent at once' },
  help: { short: 'h', help: 'show this help' },
  tuning: { long: ['no-config', 'no-netrc', 'no-hsts', 'no-dns-cache', 'no-http-keep-alive'], help: 'no effect' },
} as const;

export type WgetOptions = OptionValues<typeof WGET_OPTIONS>;

export const REFUSED = `-b --background -e --execute -d --debug --report-speed -F --force-html -B --base --config --rejected-log
  --retry-on-http-error --start-pos --no-if-modified-since --no-use-server-timestamps --dns-timeout
  --connect-timeout --random-wait --no-proxy -Q --quota --bind-address --limit-rate --restrict-file-names
  --ignore-case --inet4-only --inet6-only --prefer-family --ask-password --use-askpass --no-iri
  --local-encoding --remote-encoding --unlink --xattr --no-directories -x --force-directories
  --no-host-directories --protocol-directories --cut-dirs --no-cache --default-page -E --adjust-extension
  --ignore-length --compression --proxy-user --proxy-password --save-headers --no-cookies --load-cookies
  --save-cookies --keep-session-cookies --secure-protocol --https-only --certificate --certificate-type
  --private-key --private-key-type --ca-certificate --ca-directory --crl-file --pinnedpubkey --ciphers
  --hsts-file --ftp-user --ftp-password --no-remove-listing --no-glob --no-passive-ftp
  --preserve-permissions --retr-symlinks --ftps-implicit --ftps-resume-ssl --ftps-clear-data-connection
  --ftps-fallback-to-ftp --warc-file --warc-header --warc-max-size --warc-cdx --warc-dedup
  --no-warc-compression --no-warc-digests --no-warc-keep-log --warc-tempdir -r --recursive -l --level
  --delete-after -k --convert-links --convert-file-only --backups -K --backup-converted -m --mirror -p
  --page-requisites --strict-comments -A --accept -R --reject --accept-regex --reject-regex --regex-type
  -D --domains --exclude-domains --follow-ftp --follow-tags --ignore-tags -H --span-hosts -L --relative -I
  --include-directories --trust-server-names -X --exclude-directories --no-parent`;
