import { strftime } from '../../text/strftime.js';
import { defineCommand } from '../define.js';

const counted = (count: number, unit: string): string => `${count} ${unit}${count === 1 ? '' : 's'}`;

function daysHoursMinutes(ms: number): number[] {
  const minutes = Math.floor(ms / 60_000);
  return [Math.floor(minutes / 1440), Math.floor(minutes / 60) % 24, minutes % 60];
}

/** As in `2 days, 5 minutes`. */
export function describeUptime(ms: number): string {
  const parts = daysHoursMinutes(ms).flatMap((count, index) =>
    count > 0 ? [counted(count, ['day', 'hour', 'minute'][index])] : [],
  );
  return parts.join(', ') || '0 minutes';
}

export default defineCommand({
  name: 'uptime',
  summary: 'print how long the sandbox has been running',
  usage: '[OPTION]',
  description: 'Load is not measured, so the line ends with the number of processes instead.',
  options: {
    pretty: { short: 'p', help: 'print only the duration, in words' },
    since: { short: 's', help: 'print when it started' },
  },
  operands: { max: 0 },
  shortForms: { help: 'h', version: 'V' },
  run({ process: { kernel }, env, stdout }, { options }) {
    const now = Date.now();
    if (options.since) return stdout.write(strftime('%F %T\n', kernel.bootTime, env.TZ));
    if (options.pretty) return stdout.write(`up ${describeUptime(now - kernel.bootTime)}\n`);
    const [days, hours, minutes] = daysHoursMinutes(now - kernel.bootTime);
    const clock = hours > 0 ? `${String(hours).padStart(2)}:${String(minutes).padStart(2, '0')}` : `${minutes} min`;
    const users = new Set(Array.from(kernel.processes.values(), ({ uid }) => uid)).size;
    const { size } = kernel.processes;
    stdout.write(
      `${strftime(' %T', now, env.TZ)} up ${days > 0 ? `${counted(days, 'day')}, ` : ''}${clock},  ${counted(users, 'user')},  ${size} process${size === 1 ? '' : 'es'}\n`,
    );
  },
});
