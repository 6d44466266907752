// The size and the randomness of the tests in test/stress.

/** `quick` in `npm test`, and `full` in `npm run stress`. */
export function sized(quick, full) {
  return process.env.SQLITE_RAW_STRESS === '1' ? full : quick;
}

/** A function that gives whole numbers below its argument: the same ones in each run, unless SQLITE_RAW_SEED is set. */
export function seededRandom() {
  let state = Number(process.env.SQLITE_RAW_SEED ?? 1) >>> 0;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}
