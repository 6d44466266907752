import { native } from '../core/bridge/native.js';

/** The number of native handles that this thread's copy of the package has open. A test can check that it ends at 0. */
export function liveHandles(): number {
  return native.liveHandles();
}
