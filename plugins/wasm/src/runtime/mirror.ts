// The memory that sqlite-raw shares with native code, of which each side here has a copy.
//
// The package's views of it are constants, which is much of its speed, and views of the module's memory would be
// detached whenever that grows. So what has changed is copied as control passes from one side to the other.
import * as layout from '../../../../src/generated/layout.js';
import type { Heap } from './heap.js';

/** The words of the header that are ever written. */
const HEADER_WORDS = layout.IN_TRANSACTION + 1;

/** Up to this many bytes, a loop is faster than making a view to copy from. */
const LONGEST_LOOPED = 256;

function copy(from: Int32Array, source: number, to: Int32Array, target: number, bytes: number): void {
  const words = (bytes + 3) >> 2;
  if (bytes > LONGEST_LOOPED) return to.set(from.subarray(source, source + words), target);
  for (let i = 0; i < words; i++) to[target + i] = from[source + i];
}

export class Mirror {
  private readonly outside: Int32Array;
  /** The index of the first word of the module's copy. */
  private readonly inside: number;

  constructor(
    private readonly heap: Heap,
    memory: ArrayBuffer,
    address: number,
  ) {
    this.outside = new Int32Array(memory);
    this.inside = address >> 2;
  }

  /** Before the module runs, or goes on. */
  copyIn(): void {
    const { outside, inside } = this;
    const { i32 } = this.heap;
    for (let i = 0; i < HEADER_WORDS; i++) i32[inside + i] = outside[i];
    if (outside[layout.QUEUED] !== 0) this.copyCommandsIn(outside[layout.QUEUED]);
  }

  /** For `executeMany` and a series, whose commands are not counted as queued. */
  copyInputIn(): void {
    this.copyCommandsIn(this.outside[layout.INPUT]);
  }

  private copyCommandsIn(bytes: number): void {
    const start = layout.QUEUE_START / 4;
    copy(this.outside, start, this.heap.i32, this.inside + start, bytes);
  }

  /** Before JavaScript runs, or goes on. */
  copyOut(): void {
    const { outside, inside } = this;
    const { i32 } = this.heap;
    for (let i = 0; i < HEADER_WORDS; i++) outside[i] = i32[inside + i];
  }

  copyRowsOut(cellBytes: number, blobBytes: number): void {
    const { outside, inside } = this;
    const { i32 } = this.heap;
    const blobs = layout.BLOBS_START / 4;
    copy(i32, inside + layout.FIRST_CELL, outside, layout.FIRST_CELL, cellBytes);
    if (blobBytes !== 0) copy(i32, inside + blobs, outside, blobs, blobBytes);
  }
}
