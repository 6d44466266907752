// Node-API's values. A `napi_value` is an index into a stack, from which each call and scope drops its own as it ends.

export const UNDEFINED = 1;
export const NULL = 2;
export const FALSE = 3;
export const TRUE = 4;

export class Handles {
  /** 0 is the null pointer, which a function returns for `undefined`. */
  readonly values: unknown[] = [undefined, undefined, null, false, true];
  top = TRUE + 1;
  /** The copies of arrays that the module has been lent, each for as long as a handle. */
  private readonly loans: { handle: number; address: number }[] = [];
  private lastLoan = 0;

  constructor(private readonly free: (address: number) => void) {}

  add(value: unknown): number {
    this.values[this.top] = value;
    return this.top++;
  }

  lend(address: number): void {
    this.lastLoan = this.add(undefined);
    this.loans.push({ handle: this.lastLoan, address });
  }

  dropFrom(first: number): void {
    const { values, loans } = this;
    for (let handle = first; handle < this.top; handle++) values[handle] = undefined;
    this.top = first;
    while (this.lastLoan >= first) {
      this.free((loans.pop() as { address: number }).address);
      this.lastLoan = loans.at(-1)?.handle ?? 0;
    }
  }
}
