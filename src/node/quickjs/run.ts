import parts from 'virtual:node-engine';
import { gunzipSync } from 'fflate';
import { CommandError } from '../../commands/failure.js';
import type { ToolContext } from '../../commands/tool-context.js';
import { describeLimit } from '../../kernel/limits.js';
import { CANNOT_EXECUTE } from '../../kernel/process/programs.js';
import { whenAdmitted } from '../../workers/admission.js';
import { compileOnce } from '../../workers/compile.js';
import { ToolWorker, whyWorkersCannotBlock, WorkerPool } from '../../workers/pool.js';
import type { Ending } from '../../workers/protocol.js';
import type { SystemCalls } from '../runtime/contract.js';
import { OUT_OF_MEMORY, type Program, WRITE_ERROR } from './natives.js';
import { Server } from './server.js';

/** As for SIGABRT, which is how Node ends when its heap is full. */
const ABORTED = 134;
// Room for QuickJS to reach its own limit first: see ./machine.ts. Only what is used takes memory.
const WORKER_STACK_MIB = 64;

const pool = new WorkerPool(parts.worker, WORKER_STACK_MIB);
let engineBytes: Uint8Array | undefined;

function unpackEngine(): Uint8Array {
  const text = atob(parts.engine);
  const packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  return gunzipSync(packed);
}

async function runInWorker({ process, limits, env, cwd }: ToolContext, server: Server): Promise<Ending> {
  // Acquired first, so that a new Worker starts up while QuickJS compiles.
  const worker = ToolWorker.acquire(pool);
  let ending: Ending | undefined;
  try {
    const program = await process.waitFor(compileOnce((engineBytes ??= unpackEngine()), limits));
    return (ending = await server.serve(
      worker,
      worker.launch({ program, argv: [], env, cwd, stdio: [], hostImports: [] }),
    ));
  } finally {
    worker.finish(ending);
  }
}

/** Runs the program in QuickJS, in a Worker, which is how an endless loop can be stopped and blocks no one. */
export async function runProgram(ctx: ToolContext, calls: SystemCalls, program: Program): Promise<number> {
  const { process, limits } = ctx;
  const obstacle = whyWorkersCannotBlock();
  if (obstacle) throw new CommandError(obstacle, CANNOT_EXECUTE);
  const ending = await whenAdmitted(process, () => runInWorker(ctx, new Server(process, calls, program)));
  if (ending.kind === 'exit') return ending.code;
  const limit = ending.reason === OUT_OF_MEMORY ? `: ${describeLimit(limits, 'wasmMemoryBytes')}` : '';
  throw new CommandError(ending.reason + limit, ending.reason.startsWith(WRITE_ERROR) ? 1 : ABORTED);
}
