import { VERSION } from '../../kernel/version.js';
import { defineCommand } from '../define.js';
import type { DefinedCommand } from '../spec.js';
import { OwnerNames } from '../fs/lib/file-status.js';
import { humanSize } from '../sizes.js';
import { hostName } from './lib/identity.js';
import { describeUptime } from './uptime.js';

const LOGO = ['    ┌───────┐  ', '  ┌─┴─────┐ │  ', '┌─┴─────┐ ├─┘  ', '│ $ _   ├─┘    ', '└───────┘      '];

function describeHost(): string {
  const node = globalThis.process?.versions?.node;
  if (node) return `Node.js ${node}`;
  const agent = globalThis.navigator?.userAgent ?? '';
  const [, browser = 'unknown', version = ''] =
    /(Edg|Firefox)\/(\d+)/.exec(agent) ?? /(Chrome|Version)\/(\d+)/.exec(agent) ?? [];
  return `${browser.replace('Edg', 'Edge').replace('Version', 'Safari')} ${version}`.trimEnd();
}

export function defineFetch(name: string): DefinedCommand {
  return defineCommand({
    name,
    summary: 'show the sandbox at a glance',
    usage: '[--stdout]',
    options: { stdout: { long: ['stdout', 'pipe'], help: 'print plain text with no logo' } },
    operands: { max: 0 },
    run({ vfs, process: { kernel, uid }, limits, stdout }, { options }) {
      const accent = (text: string): string => (stdout.isTTY && !options.stdout ? `\x1b[1;36m${text}\x1b[0m` : text);
      const title = `${new OwnerNames(vfs).user(uid)}@${hostName(vfs)}`;
      const { usedBytes, usedFiles } = vfs.volume.memory;
      const facts = {
        OS: `defersh ${VERSION}`,
        Host: describeHost(),
        Uptime: describeUptime(Date.now() - kernel.bootTime),
        Commands: kernel.commands.list().length,
        Processes: kernel.processes.size,
        Disk: `${humanSize(usedBytes)}B of ${humanSize(limits.fileSystemBytes)}B, in ${usedFiles} files`,
        ...(stdout.isTTY && { Terminal: `${stdout.columns}x${stdout.rows}` }),
      };
      const lines = [
        accent(title),
        '-'.repeat(title.length),
        ...Object.entries(facts).map(([label, value]) => `${accent(label)}: ${value}`),
      ];
      return stdout.writeAll(
        options.stdout
          ? lines
          : lines.map((line, index) => accent(LOGO[index - 1] ?? ' '.repeat(LOGO[0].length)) + line),
        '\n',
      );
    },
  });
}

export default defineFetch('fastfetch');
