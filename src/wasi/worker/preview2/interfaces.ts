import { CWD, ROOT, ROOT_OR_CWD } from '../../../workers/protocol.js';
import {
  fillRandom,
  MONOTONIC_RESOLUTION,
  monotonicTime,
  preopenedDirectory,
  WALL_RESOLUTION,
  wallTime,
} from '../system.js';
import type { Tool } from '../tool.js';
import { Descriptor, DirectoryEntryStream, toDatetime } from './filesystem.js';
import { InputStream, IoError, OutputStream, poll, Pollable } from './io.js';
import { Session } from './session.js';

const MOST_RANDOM_BYTES = 64 * 1024 * 1024;

/** A resource that has no methods, or of which there is never an instance. */
const opaqueResource = (): (new () => object) => class {};

function randomBytes(length: bigint): Uint8Array {
  if (length > MOST_RANDOM_BYTES) throw new Error(`more than ${MOST_RANDOM_BYTES} random bytes were asked for at once`);
  return fillRandom(new Uint8Array(Number(length)));
}

function randomU64(): bigint {
  return crypto.getRandomValues(new BigUint64Array(1))[0];
}

/** The imports of the world `wasi:cli/command`, as the transpiled code names them. */
export function commandInterfaces(tool: Tool): Record<string, object> {
  const { argv, env, cwd, stdio } = tool.launch;
  const session = new Session(tool.channel, tool.libc);
  const [TerminalInput, TerminalOutput, Network] = [opaqueResource(), opaqueResource(), opaqueResource()];
  const terminal = (fd: number, Terminal: new () => object) => () =>
    stdio[fd]?.kind === 'terminal' ? new Terminal() : undefined;
  const preopen = (fd: number, name: string): unknown => [new Descriptor(session, preopenedDirectory(fd)), name];
  const denied = (): unknown => ({ tag: 'err', val: 'access-denied' });

  return {
    'wasi:cli/environment': {
      getArguments: () => argv,
      getEnvironment: () => Object.entries(env),
      initialCwd: () => cwd,
    },
    'wasi:cli/exit': {
      exit: ({ tag }: { tag: string }) => tool.exit(tag === 'ok' ? 0 : 1),
      exitWithCode: (code: number) => tool.exit(code),
    },
    'wasi:cli/stdin': { getStdin: () => new InputStream(session, 0) },
    'wasi:cli/stdout': { getStdout: () => new OutputStream(session, 1) },
    'wasi:cli/stderr': { getStderr: () => new OutputStream(session, 2) },
    'wasi:cli/terminal-input': { TerminalInput },
    'wasi:cli/terminal-output': { TerminalOutput },
    'wasi:cli/terminal-stdin': { getTerminalStdin: terminal(0, TerminalInput) },
    'wasi:cli/terminal-stdout': { getTerminalStdout: terminal(1, TerminalOutput) },
    'wasi:cli/terminal-stderr': { getTerminalStderr: terminal(2, TerminalOutput) },
    'wasi:clocks/monotonic-clock': {
      now: monotonicTime,
      resolution: () => MONOTONIC_RESOLUTION,
      subscribeInstant: (time: bigint) => new Pollable(session, time),
      subscribeDuration: (duration: bigint) => new Pollable(session, monotonicTime() + duration),
    },
    'wasi:clocks/wall-clock': { now: () => toDatetime(wallTime()), resolution: () => toDatetime(WALL_RESOLUTION) },
    // A component's libc mostly ignores `initial-cwd`, and as in preview 1 sends every path to the last of these.
    'wasi:filesystem/preopens': {
      getDirectories: () => [
        preopen(ROOT, '/'),
        ...(cwd === '/' ? [] : [preopen(CWD, '.'), preopen(ROOT_OR_CWD, '.')]),
      ],
    },
    'wasi:filesystem/types': { Descriptor, DirectoryEntryStream, filesystemErrorCode: ({ code }: IoError) => code },
    'wasi:io/error': { Error: IoError },
    'wasi:io/poll': { Pollable, poll: (pollables: Pollable[]) => session.run(poll(pollables)) },
    'wasi:io/streams': { InputStream, OutputStream },
    'wasi:random/random': { getRandomBytes: randomBytes, getRandomU64: randomU64 },
    'wasi:random/insecure': { getInsecureRandomBytes: randomBytes, getInsecureRandomU64: randomU64 },
    'wasi:random/insecure-seed': { insecureSeed: () => [randomU64(), randomU64()] },
    // Standard libraries import sockets whether or not the program uses them, so they link and are refused.
    'wasi:sockets/network': { Network, networkErrorCode: () => undefined },
    'wasi:sockets/instance-network': { instanceNetwork: () => new Network() },
    'wasi:sockets/ip-name-lookup': { ResolveAddressStream: opaqueResource(), resolveAddresses: denied },
    'wasi:sockets/tcp': { TcpSocket: opaqueResource() },
    'wasi:sockets/tcp-create-socket': { createTcpSocket: denied },
    'wasi:sockets/udp': {
      UdpSocket: opaqueResource(),
      IncomingDatagramStream: opaqueResource(),
      OutgoingDatagramStream: opaqueResource(),
    },
    'wasi:sockets/udp-create-socket': { createUdpSocket: denied },
  };
}
