import { encode } from '../../../text/bytes.js';
import type { Interest } from '../../../workers/protocol.js';
import { Failure, kernel } from '../../../workers/channel.js';
import { fillRandom, MONOTONIC_RESOLUTION, monotonicTime, waitFor, WALL_RESOLUTION, wallTime } from '../system.js';
import type { Tool } from '../tool.js';
import { type Calls, ERRNO, RIGHTS } from './abi.js';
import type { DescriptorTable } from './table.js';

const [REALTIME, MONOTONIC, THREAD_TIME] = [0, 1, 3];
const [CLOCK_EVENT, READ_EVENT, WRITE_EVENT] = [0, 1, 2];
const ABSOLUTE_TIME = 1;
const EVENT_BYTES = 32;
// WASI numbers signals as Linux does, except that it leaves out Linux's 16.
const SKIPPED_SIGNAL = 16;
const LAST_SIGNAL = 30;

interface Subscription {
  userdata: bigint;
  type: number;
  deadline?: bigint;
  interest?: Interest;
  /** Of a file that is read ahead. */
  position?: number;
  errno?: number;
}

/** Arguments, environment, clocks, waiting, randomness and exit. */
export function processCalls(tool: Tool, table: DescriptorTable, unstable: boolean): Calls {
  const { memory, launch } = tool;
  const started = monotonicTime();

  function readClock(id: number): bigint {
    if (id > THREAD_TIME) throw new Failure('EINVAL');
    // No platform tells a Worker's processor time, so that is the time since the tool started.
    return id === REALTIME ? wallTime() : monotonicTime() - (id === MONOTONIC ? 0n : started);
  }

  function stringCalls(prefix: string, texts: readonly string[]): Calls {
    const strings = texts.map((text) => encode(`${text}\0`));
    const total = strings.reduce((sum, string) => sum + string.length, 0);
    return {
      [`${prefix}_get`]: (pointers: number, buffer: number) => memory.putStrings(strings, pointers, buffer),
      [`${prefix}_sizes_get`](count: number, size: number) {
        memory.setUint32(count, strings.length);
        memory.setUint32(size, total);
      },
    };
  }

  function readSubscription(view: DataView): Subscription {
    const common = { userdata: view.getBigUint64(0, true), type: view.getUint8(8) };
    if (common.type > WRITE_EVENT) throw new Failure('EINVAL');
    try {
      if (common.type !== CLOCK_EVENT) {
        const { fd, position } = table.file(view.getUint32(16, true), RIGHTS.poll);
        return { ...common, position, interest: [fd, common.type === READ_EVENT ? 'read' : 'write'] };
      }
      // `wasi_unstable` has one more field before these.
      const at = unstable ? 24 : 16;
      const now = readClock(view.getUint32(at, true));
      const elapsed = view.getUint16(at + 24, true) & ABSOLUTE_TIME ? now : 0n;
      return { ...common, deadline: monotonicTime() + view.getBigUint64(at + 8, true) - elapsed };
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return { ...common, errno: ERRNO[error.code], deadline: 0n };
    }
  }

  const variables = Object.entries(launch.env).map(([name, value]) => `${name}=${value}`);
  return {
    ...stringCalls('args', launch.argv),
    ...stringCalls('environ', variables),
    clock_time_get: (id: number, _precision: bigint, result: number) => memory.setUint64(result, readClock(id)),
    clock_res_get(id: number, result: number) {
      readClock(id);
      memory.setUint64(result, id === REALTIME ? WALL_RESOLUTION : MONOTONIC_RESOLUTION);
    },
    random_get: (buffer: number, length: number) => void fillRandom(memory.bytes(buffer, length)),
    sched_yield() {},
    proc_exit: (code: number) => tool.exit(code),
    proc_raise(signal: number) {
      if (signal > LAST_SIGNAL) throw new Failure('EINVAL');
      return kernel('raise', signal < SKIPPED_SIGNAL ? signal : signal + 1);
    },

    *poll_oneoff(input: number, output: number, count: number, result: number) {
      if (count === 0) throw new Failure('EINVAL');
      const size = unstable ? 56 : 48;
      memory.view(input, count * size);
      memory.view(output, count * EVENT_BYTES);
      const all = Array.from({ length: count }, (_, index) =>
        readSubscription(memory.view(input + index * size, size)),
      );
      const deadlines = all.flatMap(({ deadline }) => deadline ?? []);
      const interests = all.flatMap(({ interest }) => (interest ? [interest] : []));
      const readiness = (yield* waitFor(interests, deadlines)).values();

      const now = monotonicTime();
      let events = 0;
      for (const { userdata, type, deadline, errno = 0, position = 0 } of all) {
        const ready = deadline === undefined ? readiness.next().value : deadline <= now && { bytes: 0, closed: false };
        if (!ready) continue;
        const view = memory.view(output + events++ * EVENT_BYTES, EVENT_BYTES);
        view.setBigUint64(0, userdata, true);
        view.setUint16(8, errno, true);
        view.setUint8(10, type);
        view.setBigUint64(16, BigInt(Math.max(0, ready.bytes - position)), true);
        view.setUint16(24, Number(ready.closed), true);
      }
      memory.setUint32(result, events);
    },
  };
}
