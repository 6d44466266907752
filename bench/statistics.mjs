/** Interpolates between neighbours. @param {number[]} samples @param {number} share */
export function quantile(samples, share) {
  const sorted = samples.toSorted((a, b) => a - b);
  const position = (sorted.length - 1) * share;
  const below = sorted[Math.floor(position)];
  return below + (sorted[Math.ceil(position)] - below) * (position % 1);
}

/** The median, and half the interquartile range as a share of it. @param {number[]} samples */
export function summarize(samples) {
  const median = quantile(samples, 0.5);
  return { median, spread: (quantile(samples, 0.75) - quantile(samples, 0.25)) / 2 / median };
}

/**
 * The median of each round's own ratio, in which a change of the machine's speed cancels out.
 * @param {{ samples: number[] }} over @param {{ samples: number[] }} under
 */
export function ratio(over, under) {
  return quantile(
    over.samples.map((sample, round) => sample / under.samples[round]),
    0.5,
  );
}
