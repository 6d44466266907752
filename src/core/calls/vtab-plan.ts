// The IndexInfo that a virtual table's `xBestIndex` is given, and the checks of its answer.
import { cStringOrNull, double, int, int64, intBetween } from '../base/arguments.js';
import type { Frame } from '../state/frame.js';
import { misuse, native } from '../bridge/native.js';
import type { IndexInfo } from './vtab-types.js';

/** What native code passes to VTAB_BEST_INDEX. Constraints come as three numbers each, and orderings as two. */
export type Question = [constraints: number[], order: number[], colUsed: bigint, cost: number, rows: bigint];

const questions = new WeakMap<IndexInfo, { frame: Frame; epoch: number; count: number }>();

export function makeIndexInfo(frame: Frame, [constraints, order, colUsed, cost, rows]: Question): IndexInfo {
  const count = constraints.length / 3;
  const info: IndexInfo = {
    aConstraint: Array.from({ length: count }, (_, i) => ({
      iColumn: constraints[3 * i],
      op: constraints[3 * i + 1],
      usable: constraints[3 * i + 2],
    })),
    aOrderBy: Array.from({ length: order.length / 2 }, (_, i) => ({ iColumn: order[2 * i], desc: order[2 * i + 1] })),
    colUsed,
    aConstraintUsage: Array.from({ length: count }, () => ({ argvIndex: 0, omit: 0 })),
    idxNum: 0,
    idxStr: null,
    orderByConsumed: 0,
    estimatedCost: cost,
    estimatedRows: rows,
    idxFlags: 0,
  };
  questions.set(info, { frame, epoch: frame.epoch, count });
  return info;
}

/** Checks the answer, which older engines would trust, and gives it to SQLite. */
export function submitPlan(frame: Frame, info: IndexInfo, [constraints]: Question): void {
  const count = constraints.length / 3;
  const usage: number[] = [];
  const taken: number[] = [];
  for (let i = 0; i < count; i++) {
    const { argvIndex, omit } = info.aConstraintUsage[i];
    usage.push(intBetween(argvIndex, 0, count, 'argvIndex'), int(omit, 'omit'));
    if (argvIndex === 0) continue;
    if (!constraints[3 * i + 2])
      throw new RangeError('xBestIndex gave an argvIndex to a constraint that is not usable');
    taken.push(argvIndex);
  }
  if (taken.sort((a, b) => a - b).some((index, i) => index !== i + 1)) {
    throw new RangeError('xBestIndex must give each argvIndex once, from 1 up and without gaps');
  }
  const cost = double(info.estimatedCost, 'estimatedCost');
  const rows = int64(info.estimatedRows, 'estimatedRows');
  if (!(cost >= 0) || rows < 0) throw new RangeError('estimatedCost and estimatedRows must not be negative');
  const plan = [int(info.idxNum, 'idxNum'), cStringOrNull(info.idxStr, 'idxStr')] as const;
  const consumed = int(info.orderByConsumed, 'orderByConsumed');
  native.setPlan(frame.slot, usage, ...plan, consumed, Math.min(cost, 1e99), rows, int(info.idxFlags, 'idxFlags'));
}

/** The frame of the `xBestIndex` that was given `info`, which has constraints of these indexes. */
export function planning(info: IndexInfo, ...constraints: number[]): Frame {
  const question = questions.get(info);
  if (!question) throw new TypeError('info must be the object that xBestIndex was given');
  const { frame, epoch, count } = question;
  if (frame.epoch !== epoch) throw misuse('The IndexInfo was kept past xBestIndex', frame.engine);
  for (const constraint of constraints) intBetween(constraint, 0, count - 1, 'constraint');
  return frame;
}
