import { UsageError } from '../../failure.js';
import { byteStringToText } from '../../text/lib/byte-strings.js';
import type { ToolContext } from '../../tool-context.js';

/** What is known of a transfer, whether or not it worked. Times are in milliseconds. */
export interface Report {
  address: string;
  url: string;
  method: string;
  response?: Response;
  path?: string;
  redirects: number;
  sent: number;
  received: number;
  answeredAfter: number;
  elapsed: number;
  status: number;
  complaint?: string;
}

type Variable = (report: Report) => string | number | undefined;

const statusCode: Variable = ({ response }) => String(response?.status ?? 0).padStart(3, '0');
const seconds = (ms: number): string => (ms / 1000).toFixed(6);

const VARIABLES = new Map<string, Variable>(
  Object.entries<Variable>({
    content_type: ({ response }) => response?.headers.get('content-type') ?? undefined,
    errormsg: ({ complaint }) => complaint,
    exitcode: ({ status }) => status,
    filename_effective: ({ path }) => path,
    http_code: statusCode,
    method: ({ method }) => method,
    num_redirects: ({ redirects }) => redirects,
    redirect_url: ({ response, url }) => {
      const location = response?.headers.get('location');
      return location && URL.canParse(location, url) ? new URL(location, url).href : undefined;
    },
    response_code: statusCode,
    size_download: ({ received }) => received,
    size_upload: ({ sent }) => sent,
    speed_download: ({ received, elapsed }) => Math.round((received * 1000) / Math.max(1, elapsed)),
    time_starttransfer: ({ answeredAfter }) => seconds(answeredAfter),
    time_total: ({ elapsed }) => seconds(elapsed),
    url: ({ address }) => address,
    url_effective: ({ url }) => url,
  }),
);
const DIRECTIVE = /%\{(\w+)\}|%header\{([\w-]+)\}|%%|\\[nrt]/g;
const ESCAPES: Record<string, string> = { '%%': '%', '\\n': '\n', '\\r': '\r', '\\t': '\t' };
const STREAMS = /%\{(stdout|stderr)\}/;

export const VARIABLE_NAMES: string[] = [...VARIABLES.keys()];

export function checkFormat(format: string): void {
  for (const [source, name] of format.matchAll(DIRECTIVE))
    if (name && !VARIABLES.has(name) && !STREAMS.test(source))
      throw new UsageError(`unsupported --write-out variable '${name}'`);
}

export function writeOut(ctx: ToolContext, format: string, report: Report): void {
  const fill = (source: string, name?: string, header?: string): string => {
    if (header) return byteStringToText(report.response?.headers.get(header) ?? '');
    return name ? String(VARIABLES.get(name)?.(report) ?? '') : ESCAPES[source];
  };
  const parts = ['stdout', ...format.split(STREAMS)];
  for (let at = 0; at < parts.length; at += 2)
    ctx[parts[at] as 'stdout' | 'stderr'].write(parts[at + 1].replace(DIRECTIVE, fill));
}
