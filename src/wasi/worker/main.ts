// The Worker's entry. It holds no state of a sandbox: files, descriptors and cleanups stay with the kernel.
import type { Ending, Launch } from '../../workers/protocol.js';
import type { Channel } from '../../workers/channel.js';
import { runCoreModule } from './core-module.js';
import { runComponent } from './preview2/component.js';
import { serveLaunches } from '../../workers/serve.js';
import { Tool, Unlinkable } from './tool.js';

async function run(launch: Launch, channel: Channel): Promise<Ending> {
  const { program } = launch;
  const tool = new Tool(launch, channel);
  try {
    const code = await (program.kind === 'module' ? runCoreModule(tool, program) : runComponent(tool, program));
    return { kind: 'exit', code: tool.exitCode ?? code, memoryBytes: tool.memory.size };
  } catch (error) {
    const memoryBytes = tool.memory.size;
    const kind = error instanceof Unlinkable ? 'unlinkable' : 'trap';
    const code = tool.exitCode;
    return code === undefined ? { kind, reason: reasonOf(error), memoryBytes } : { kind: 'exit', code, memoryBytes };
  }
}

const LONGEST_REASON = 4000;

function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return 'an exception was not caught';
  return error.message.replace(/^(WebAssembly\.\w+\(\)|wasm trap): /, '').slice(0, LONGEST_REASON);
}

serveLaunches(run);
