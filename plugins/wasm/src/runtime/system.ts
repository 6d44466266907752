// What SQLite and the C library ask of an operating system: time, sleep and random bytes.
import type { Heap } from './heap.js';

/** The Julian day of 1970 begins here, in milliseconds. */
const UNIX_EPOCH = 210_866_760_000_000;
const MOST_RANDOM_BYTES = 65536;
const CLOCK_REALTIME = 0;

// Taken now, as the clock of a native engine is none that a test runner can fake.
const RealDate = Date;
const elapsed = performance.now.bind(performance);

function sleep(milliseconds: number): void {
  const end = elapsed() + milliseconds;
  try {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  } catch {
    // A page may not wait, and neither may a worker without COOP and COEP.
    while (elapsed() < end);
  }
}

function abort(): never {
  throw new Error('The module has aborted');
}

export function systemImports(heap: Heap): WebAssembly.Imports {
  return {
    system: {
      randomness(_: number, size: number, into: number): number {
        const end = into + Math.min(size, MOST_RANDOM_BYTES);
        return crypto.getRandomValues(heap.u8.subarray(into, end)).length;
      },
      sleep(_: number, microseconds: number): number {
        sleep(microseconds / 1000);
        return microseconds;
      },
      currentTime(_: number, out: number): number {
        heap.i64[out >> 3] = BigInt(UNIX_EPOCH + RealDate.now());
        return 0;
      },
    },
    env: {
      memory: heap.memory,
      /** Fills the fields of a `struct tm` that SQLite reads. */
      _localtime_js(seconds: bigint, out: number): void {
        const date = new RealDate(Number(seconds) * 1000);
        const time = [date.getSeconds(), date.getMinutes(), date.getHours()];
        heap.i32.set([...time, date.getDate(), date.getMonth(), date.getFullYear() - 1900], out >> 2);
      },
      _tzset_js(): void {},
      _abort_js: abort,
      emscripten_get_now: elapsed,
    },
    wasi_snapshot_preview1: {
      clock_time_get(clock: number, _precision: bigint, out: number): number {
        heap.i64[out >> 3] = BigInt(Math.round((clock === CLOCK_REALTIME ? RealDate.now() : elapsed()) * 1e6));
        return 0;
      },
      proc_exit: abort,
    },
  };
}
