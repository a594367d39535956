import { CommandError } from '../../failure.js';
import type { ParsedArguments } from '../../options.js';

export const CURL_OPTIONS = {
  output: { short: 'o', value: 'FILE', help: 'save the next URL as FILE, where #1 is its first {set} or [range]' },
  remoteName: { short: 'O', help: 'save the next URL under its own name' },
  remoteNameAll: { help: 'save every URL so' },
  remoteHeaderName: { short: 'J', help: 'with -O, prefer the name that the server suggests' },
  outputDir: { value: 'DIR', help: 'save in DIR' },
  createDirs: { help: 'make the directories that a file needs' },
  continueAt: { short: 'C', value: 'OFFSET', help: 'resume from OFFSET, or with - from the end of the file' },
  range: { short: 'r', value: 'FROM-TO', help: 'ask for these bytes' },
  url: { value: 'URL', multiple: true, help: 'fetch URL' },
  globoff: { short: 'g', help: 'take {} and [] in URLs as they are' },
  location: { short: 'L', help: 'follow redirects' },
  maxRedirs: { value: 'N', default: '50', help: 'follow at most N' },
  request: { short: 'X', value: 'METHOD', help: 'use METHOD' },
  head: { short: 'I', help: 'fetch only the headers' },
  header: { short: 'H', value: 'LINE', multiple: true, help: 'send a header, or those in @FILE' },
  data: { short: 'd', long: ['data', 'data-ascii'], value: 'DATA', help: 'post DATA, or @FILE without its newlines' },
  dataBinary: { value: 'DATA', help: 'post DATA, or @FILE as it is' },
  dataRaw: { value: 'DATA', help: 'post DATA, even if it starts with @' },
  dataUrlencode: { value: 'DATA', help: 'post [NAME=]TEXT or [NAME]@FILE, encoded' },
  json: { value: 'DATA', help: 'post DATA or @FILE as JSON' },
  get: { short: 'G', help: 'put the data in the query instead' },
  urlQuery: { value: 'DATA', multiple: true, help: 'add to the query, as --data-urlencode encodes' },
  form: {
    short: 'F',
    value: 'NAME=VALUE',
    help: 'post a form field; VALUE may be @FILE[;type=T][;filename=N] or <FILE',
  },
  formString: { value: 'NAME=VALUE', help: 'post a form field as it is' },
  uploadFile: { short: 'T', value: 'FILE', help: 'send FILE with PUT' },
  user: { short: 'u', value: 'USER:PASSWORD', help: 'use basic authentication' },
  bearer: { long: 'oauth2-bearer', value: 'TOKEN', help: 'send a bearer token' },
  userAgent: { short: 'A', value: 'NAME', help: 'send this User-Agent' },
  referer: { short: 'e', value: 'URL', help: 'send this Referer' },
  cookie: { short: 'b', value: 'NAME=VALUE', multiple: true, help: 'send a cookie' },
  compressed: { help: 'let the server compress the response' },
  include: { short: 'i', long: ['include', 'show-headers'], help: 'print the headers before the body' },
  dumpHeader: { short: 'D', value: 'FILE', help: 'write the headers to FILE' },
  writeOut: { short: 'w', value: 'FORMAT', help: 'print FORMAT afterwards, with variables such as %{http_code}' },
  fail: { short: 'f', help: 'exit with 22, and print nothing, for a status of 400 or more' },
  failWithBody: { help: 'exit so, but keep the body' },
  silent: { short: 's', help: 'show no progress and no errors' },
  showError: { short: 'S', help: 'with -s, show errors' },
  noProgressMeter: { help: 'show no progress' },
  verbose: { short: 'v', help: 'show the headers of the request and the response on stderr' },
  maxTime: { short: 'm', value: 'SECONDS', help: 'give up on a transfer after so long' },
  connectTimeout: { value: 'SECONDS', help: 'give up if no response has begun after so long' },
  retry: { value: 'N', default: '0', help: 'try N more times after a timeout or a passing server error' },
  retryDelay: { value: 'SECONDS', help: 'wait so long each time, rather than 1, 2, 4...' },
  retryConnrefused: { help: 'retry a refused connection too' },
  retryAllErrors: { help: 'retry after any error' },
  proto: { value: '=https', help: 'refuse URLs and redirects that are not https' },
  insecure: { short: 'k', help: 'no effect: certificates are always checked' },
  unneeded: {
    short: 'Nq#',
    long: ['no-buffer', 'disable', 'progress-bar', 'basic', 'tlsv1.2', 'remove-on-error'],
    help: 'no effect: each is so already',
  },
  help: { short: 'h', help: 'show this help' },
  tuning: {
    long: [
      'http1.1',
      'http2',
      'tcp-nodelay',
      'no-keepalive',
      'no-sessionid',
      'no-npn',
      'ssl-no-revoke',
      'styled-output',
    ],
    help: 'no effect: the host manages connections',
  },
} as const;

export type CurlArguments = ParsedArguments<typeof CURL_OPTIONS>;
export type CurlOptions = CurlArguments['options'];

/** Ends one transfer, with a code from curl's list. */
export class CurlError extends CommandError {
  declare readonly status: number;

  constructor(status: number, message: string) {
    super(`(${status}) ${message}`, status);
  }
}

export const REFUSED = `--abstract-unix-socket --alt-svc --anyauth -a --append --aws-sigv4 --cacert --capath -E --cert
  --cert-status --cert-type --ciphers --compressed-ssh -K --config --connect-to -c --cookie-jar
  --create-file-mode --crlf --crlfile --curves --delegation --digest --disable-eprt --disable-epsv
  --disallow-username-in-url --dns-interface --dns-ipv4-addr --dns-ipv6-addr --dns-servers
  --doh-cert-status --doh-insecure --doh-url --egd-file --engine --etag-compare --etag-save
  --expect100-timeout --fail-early --false-start --form-escape --ftp-account --ftp-alternative-to-user
  --ftp-create-dirs --ftp-method --ftp-pasv -P --ftp-port --ftp-pret --ftp-skip-pasv-ip --ftp-ssl-ccc
  --ftp-ssl-ccc-mode --ftp-ssl-control --happy-eyeballs-timeout-ms --haproxy-protocol --hostpubmd5
  --hostpubsha256 --hsts --http0.9 -0 --http1.0 --http2-prior-knowledge --http3 --http3-only
  --ignore-content-length --interface -4 --ipv4 -6 --ipv6 -j --junk-session-cookies --keepalive-time --key
  --key-type --krb --libcurl --limit-rate -l --list-only --local-port --location-trusted --login-options
  --mail-auth --mail-from --mail-rcpt --mail-rcpt-allowfails -M --manual --max-filesize --metalink
  --negotiate -n --netrc --netrc-file --netrc-optional -: --next --no-alpn --no-clobber --noproxy --ntlm
  --ntlm-wb -Z --parallel --parallel-immediate --parallel-max --pass --path-as-is --pinnedpubkey --post301
  --post302 --post303 --preproxy --proto-default --proto-redir -x --proxy --proxy-anyauth --proxy-basic
  --proxy-cacert --proxy-capath --proxy-cert --proxy-cert-type --proxy-ciphers --proxy-crlfile
  --proxy-digest --proxy-header --proxy-insecure --proxy-key --proxy-key-type --proxy-negotiate
  --proxy-ntlm --proxy-pass --proxy-pinnedpubkey --proxy-service-name --proxy-ssl-allow-beast
  --proxy-ssl-auto-client-cert --proxy-tls13-ciphers --proxy-tlsauthtype --proxy-tlspassword
  --proxy-tlsuser --proxy-tlsv1 -U --proxy-user --proxy1.0 -p --proxytunnel --pubkey -Q --quote
  --random-file --rate --raw -R --remote-time --request-target --resolve --retry-max-time --sasl-authzid
  --sasl-ir --service-name --socks4 --socks4a --socks5 --socks5-basic --socks5-gssapi --socks5-gssapi-nec
  --socks5-gssapi-service --socks5-hostname -Y --speed-limit -y --speed-time --ssl --ssl-allow-beast
  --ssl-auto-client-cert --ssl-reqd --ssl-revoke-best-effort -2 --sslv2 -3 --sslv3 --stderr
  --suppress-connect-headers --tcp-fastopen -t --telnet-option --tftp-blksize --tftp-no-options -z
  --time-cond --tls-max --tls13-ciphers --tlsauthtype --tlspassword --tlsuser -1 --tlsv1 --tlsv1.0
  --tlsv1.1 --tlsv1.3 --tr-encoding --trace --trace-ascii --trace-time --unix-socket -B --use-ascii
  --xattr`;
