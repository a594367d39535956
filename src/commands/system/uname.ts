import { KERNEL_RELEASE, MACHINE } from '../../kernel/version.js';
import { defineCommand } from '../define.js';
import { hostName } from './lib/identity.js';

export default defineCommand({
  name: 'uname',
  summary: 'print what system this is',
  usage: '[OPTION]...',
  description:
    "The kernel calls itself Linux, since scripts ask in order to choose between GNU's and BSD's tools.\nThe release is defersh's version, and the machine is one that scripts know. Only .wasm binaries run here.",
  options: {
    all: { short: 'a', help: 'print all that is known' },
    kernelName: { short: 's', help: "print the kernel's name, which is the default" },
    nodename: { short: 'n', help: 'print the host name' },
    kernelRelease: { short: 'r', help: "print the kernel's release" },
    kernelVersion: { short: 'v', help: "print the kernel's version" },
    machine: { short: 'm', help: 'print the kind of machine' },
    processor: { short: 'p', help: 'print the kind of processor' },
    hardwarePlatform: { short: 'i', help: 'print the hardware platform' },
    operatingSystem: { short: 'o', help: 'print the operating system' },
  },
  operands: { max: 0 },
  run({ vfs, stdout }, { options, given }) {
    const { all } = options;
    const facts = [
      (all || options.kernelName || given.length === 0) && 'Linux',
      (all || options.nodename) && hostName(vfs),
      (all || options.kernelRelease) && KERNEL_RELEASE,
      (all || options.kernelVersion) && '#1 defersh',
      (all || options.machine) && MACHINE,
      !all && options.processor && 'unknown',
      !all && options.hardwarePlatform && 'unknown',
      (all || options.operatingSystem) && 'GNU/Linux',
    ];
    stdout.write(`${facts.filter(Boolean).join(' ')}\n`);
  },
});
