// Node-API's references: values that the module keeps beyond a call, by number.

interface Reference {
  /** Unset once it is held weakly. */
  value: object | undefined;
  weak: WeakRef<object> | undefined;
  readonly onCollected: (() => void) | undefined;
}

export class References {
  private readonly all: (Reference | undefined)[] = [undefined];
  private readonly unused: number[] = [];
  /**
   * Those that are about to become weak. A `WeakRef` keeps its target until the running code has returned, even if
   * nobody wants it any more, and so a long loop that prepares and finalizes would keep every statement's object.
   */
  private readonly young = new Set<Reference>();
  private willWeaken = false;
  private readonly registry = new FinalizationRegistry<() => void>((onCollected) => onCollected());

  add(value: object, isWeak: boolean, onCollected?: () => void): number {
    const reference = { value, weak: undefined, onCollected };
    const number = this.unused.pop() ?? this.all.length;
    this.all[number] = reference;
    if (!isWeak) return number;
    this.young.add(reference);
    if (!this.willWeaken) void Promise.resolve().then(() => this.weaken());
    this.willWeaken = true;
    return number;
  }

  private weaken(): void {
    for (const reference of this.young) {
      const value = reference.value as object;
      if (reference.onCollected) this.registry.register(value, reference.onCollected, reference);
      reference.weak = new WeakRef(value);
      reference.value = undefined;
    }
    this.young.clear();
    this.willWeaken = false;
  }

  get(number: number): object | undefined {
    const { value, weak } = this.all[number] as Reference;
    return value ?? weak?.deref();
  }

  delete(number: number): void {
    const reference = this.all[number] as Reference;
    if (reference.weak) this.registry.unregister(reference);
    else this.young.delete(reference);
    this.all[number] = undefined;
    this.unused.push(number);
  }
}
