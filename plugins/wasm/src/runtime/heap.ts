// The module's memory. Growing it detaches every view, so none may be kept across a call into the module.
import { builtin, hasNode } from './node.js';

export const PAGE_BYTES = 65536;

/** The module's stack and its data, and room to start. */
export const LEAST_BYTES = 8 * 2 ** 20;

/** With more, a pointer would reach JavaScript as a negative number. */
export const MOST_BYTES = 2 ** 31 - PAGE_BYTES;

export class Heap {
  readonly memory: WebAssembly.Memory;
  u8!: Uint8Array<ArrayBuffer>;
  u16!: Uint16Array;
  i32!: Int32Array;
  i64!: BigInt64Array;
  f64!: Float64Array;
  /** On Node, whose decoders are faster than `TextDecoder`. */
  buffer: Buffer | undefined;

  constructor(maxBytes: number) {
    const maximum = Math.floor(Math.min(maxBytes, MOST_BYTES) / PAGE_BYTES);
    this.memory = new WebAssembly.Memory({ initial: LEAST_BYTES / PAGE_BYTES, maximum });
    this.renewViews();
  }

  renewViews(): void {
    const { buffer } = this.memory;
    this.u8 = new Uint8Array(buffer);
    this.u16 = new Uint16Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.i64 = new BigInt64Array(buffer);
    this.f64 = new Float64Array(buffer);
    this.buffer = hasNode ? builtin('node:buffer').Buffer.from(buffer) : undefined;
  }
}
