import type { Kernel } from '../kernel.js';
import { VERSION } from '../version.js';
import { generatedDirectory, type Listing, ListingDirectory, StockFile } from '../vfs/generated.js';
import type { Inode } from '../vfs/inode.js';
import { type Location, walk } from '../vfs/resolve.js';
import { HOST, USER_ID } from '../vfs/types.js';
import { VFS } from '../vfs/vfs.js';
import { commandListing } from './bin.js';
import { deviceListing } from './devices.js';
import { procListing } from './proc.js';

export const HOME = '/home/user';
export const HOSTNAME = 'defersh';

/** What scripts probe for in /etc. These are not stored, so a tree that an earlier release saved has them too. */
const STOCK_FILES: Record<string, string> = {
  hosts: `127.0.0.1\tlocalhost ${HOSTNAME}\n::1\tlocalhost\n`,
  'os-release': `PRETTY_NAME="defersh ${VERSION}"\nNAME="defersh"\nID=defersh\nVERSION="${VERSION}"\nVERSION_ID="${VERSION}"\n`,
  shells: '/bin/sh\n/bin/bash\n/usr/bin/sh\n/usr/bin/bash\n',
};

function stockListing(): Listing {
  const files = new Map(Object.entries(STOCK_FILES).map(([name, text]) => [name, new StockFile(text)]));
  return { names: () => [...files.keys()], lookup: (name) => files.get(name) };
}

/** Lays out a new system: the usual directories, /dev, /proc, the commands, and the accounts in /etc. */
export function createSystemTree(kernel: Kernel): void {
  const { volume } = kernel;
  const vfs = new VFS(volume);
  const place = (path: string, inode: Inode): void =>
    void volume.attach(HOST, walk(volume.root, HOST, path, 'never') as Location, inode);

  for (const path of ['/home', HOME, '/root', '/tmp', '/usr', '/usr/local', '/usr/local/bin', '/var']) {
    vfs.mkdir(path);
  }
  vfs.chmod('/tmp', 0o1777);
  const commands = commandListing(kernel.commands);
  place('/bin', new ListingDirectory(commands, 0o755, USER_ID));
  place('/usr/bin', new ListingDirectory(commands, 0o755, USER_ID));
  place('/dev', generatedDirectory(deviceListing));
  place('/proc', generatedDirectory(procListing(kernel)));
  place('/etc', new ListingDirectory(stockListing(), 0o755, USER_ID));
  vfs.writeFile('/etc/hostname', `${HOSTNAME}\n`);
  vfs.writeFile('/etc/passwd', `root:x:0:0:root:/root:/bin/bash\nuser:x:1000:1000:user:${HOME}:/bin/bash\n`);
  vfs.writeFile('/etc/group', 'root:x:0:\nuser:x:1000:\n');
}
