/** A queue. `shift` on an array of many thousands moves all the rest. */
export class Fifo<T> {
  private incoming: T[] = [];
  /** In reverse. */
  private outgoing: T[] = [];

  add(item: T): void {
    this.incoming.push(item);
  }

  first(): T | undefined {
    if (this.outgoing.length === 0 && this.incoming.length > 0) {
      [this.outgoing, this.incoming] = [this.incoming.reverse(), this.outgoing];
    }
    return this.outgoing.at(-1);
  }

  take(): T | undefined {
    return this.first() && this.outgoing.pop();
  }

  takeAll(): T[] {
    return this.outgoing.splice(0).reverse().concat(this.incoming.splice(0));
  }
}
