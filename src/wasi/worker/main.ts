// The Worker's entry. It holds no state of a sandbox: files, descriptors and cleanups stay with the kernel.
import { Mailbox } from '../mailbox.js';
import type { Ending, FromHost, Launch, Message } from '../protocol.js';
import { nodeThreads } from '../threads.js';
import { BlockingChannel, type Port, SuspendingChannel } from './channel.js';
import { runCoreModule } from './core-module.js';
import { runComponent } from './preview2/component.js';
import { Tool, Unlinkable } from './tool.js';

const parentPort = nodeThreads?.parentPort;
const port = (parentPort ?? globalThis) as Port;
const suspending = new SuspendingChannel(port);
let mailbox: Mailbox | undefined;

async function run(launch: Launch): Promise<void> {
  const { program, shared } = launch;
  const channel = shared ? new BlockingChannel((mailbox ??= new Mailbox(shared)), port) : suspending;
  const tool = new Tool(launch, channel);
  let ending: Ending;
  try {
    const code = await (program.kind === 'module' ? runCoreModule(tool, program) : runComponent(tool, program));
    ending = { kind: 'exit', code: tool.exitCode ?? code, memoryBytes: tool.memory.size };
  } catch (error) {
    const memoryBytes = tool.memory.size;
    const kind = error instanceof Unlinkable ? 'unlinkable' : 'trap';
    const code = tool.exitCode;
    ending = code === undefined ? { kind, reason: reasonOf(error), memoryBytes } : { kind: 'exit', code, memoryBytes };
  }
  channel.finish({ head: ['end', ending] });
}

const LONGEST_REASON = 4000;

function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return 'an exception was not caught';
  return error.message.replace(/^(WebAssembly\.\w+\(\)|wasm trap): /, '').slice(0, LONGEST_REASON);
}

function receive(data: Launch | Message<FromHost>): void {
  if ('head' in data) suspending.receive(data);
  else void run(data);
}

if (parentPort) parentPort.on('message', receive);
else globalThis.onmessage = ({ data }: MessageEvent<Launch | Message<FromHost>>) => receive(data);
