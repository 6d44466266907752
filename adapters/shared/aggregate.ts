// Aggregates and window functions that fold their rows into a total.
import {
  check,
  sqlite3_create_function,
  sqlite3_create_window_function,
  type Connection,
  type Context,
  type Value,
} from 'sqlite-raw';

/** Gives the new total. */
export type Fold = (total: unknown, args: Value[]) => unknown;

export interface Aggregate {
  /** The first total of each group, or a function that makes it. */
  readonly start: unknown;
  readonly step: Fold;
  /** With it, the aggregate is a window function. */
  readonly inverse: Fold | undefined;
  readonly give: (ctx: Context, total: unknown) => void;
}

interface Group {
  total: unknown;
  /** A callback has thrown. SQLite still asks for the result, only to let go of the group. */
  hasFailed: boolean;
  /** A window has read it, and so has no use for the final result. */
  isWindow?: boolean;
}

export function createAggregate(
  db: Connection,
  name: string,
  count: number,
  flags: number,
  { start, step, inverse, give }: Aggregate,
): void {
  /** The group counts as failed until the caller has come to its end. */
  function enter(ctx: Context<Group>): Group {
    if (ctx.state) {
      ctx.state.hasFailed = true;
      return ctx.state;
    }
    const group: Group = (ctx.state = { total: null, hasFailed: true });
    group.total = typeof start === 'function' ? start() : start;
    return group;
  }
  const folding = (fold: Fold) => (ctx: Context<Group>, args: Value[]) => {
    const group = enter(ctx);
    group.total = fold(group.total, args);
    group.hasFailed = false;
  };
  function answer(ctx: Context<Group>): Group {
    const group = enter(ctx);
    give(ctx, group.total);
    group.hasFailed = false;
    return group;
  }
  const xValue = (ctx: Context<Group>): void => {
    answer(ctx).isWindow = true;
  };
  const xFinal = (ctx: Context<Group>): void => {
    if (!ctx.state?.hasFailed && !ctx.state?.isWindow) answer(ctx);
  };

  const rc = inverse
    ? sqlite3_create_window_function(db, name, count, flags, folding(step), xFinal, xValue, folding(inverse))
    : sqlite3_create_function(db, name, count, flags, null, folding(step), xFinal);
  check(rc, db);
}
