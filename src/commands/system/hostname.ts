import { defineCommand } from '../define.js';
import { CommandError } from '../failure.js';
import { hostName } from './lib/identity.js';

export default defineCommand({
  name: 'hostname',
  summary: "print or set the sandbox's name",
  usage: ['[OPTION]', 'NAME'],
  description: 'The name is the content of /etc/hostname.',
  options: {
    domain: { short: 'd', help: 'print what follows the first dot' },
    fqdn: { short: 'f', long: ['fqdn', 'long'], help: 'print the whole name, which is the default' },
    short: { short: 's', help: 'print what precedes the first dot' },
  },
  operands: { max: 1 },
  refused: '-a --alias -A --all-fqdns -b --boot -F --file -i --ip-address -I --all-ip-addresses -y --yp --nis',
  run({ vfs, process, stdout }, { options, operands: [newName] }) {
    if (newName !== undefined) {
      if (!/^[a-z\d]([a-z\d.-]{0,62}[a-z\d])?$/i.test(newName))
        throw new CommandError('the specified hostname is invalid');
      if (!process.privileged) throw new CommandError('you must be root to change the host name');
      return vfs.writeFile('/etc/hostname', `${newName}\n`);
    }
    const name = hostName(vfs);
    const [first, ...domain] = name.split('.');
    const shown = options.domain ? domain.join('.') : options.short ? first : name;
    if (shown) stdout.write(`${shown}\n`);
  },
});
