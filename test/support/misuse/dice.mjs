/** The small decisions within one command. They follow from its seed alone, so a shrunk scene plays the same. */
export class Dice {
  constructor(seed) {
    this.state = seed;
  }

  /** A number from 0 up to 1: a counter, put through MurmurHash3's final mix. */
  roll() {
    let x = (this.state = (this.state + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return ((x ^ (x >>> 16)) >>> 0) / 2 ** 32;
  }

  chance(probability) {
    return this.roll() < probability;
  }

  below(limit) {
    return Math.floor(this.roll() * limit);
  }

  pick(list) {
    return list[this.below(list.length)];
  }
}
