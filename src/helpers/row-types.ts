// The types of rows, and of the options that shape them.

/** A cell as JavaScript sees it. */
export type SqlValue = number | bigint | string | Uint8Array | null;

/** How cells become values. */
export interface ValueOptions {
  /**
   * `auto`, the default, gives a number where that is exact and otherwise a bigint. `number` throws a RangeError
   * rather than round, with the bigint as its `integer`, and `rounded` rounds.
   */
  readonly integers?: 'auto' | 'bigint' | 'number' | 'rounded';
  /** The class of blobs: `Uint8Array` by default. Either kind has an `ArrayBuffer` of its own. */
  readonly blobs?: 'Uint8Array' | 'Buffer';
}

/** The form of a row: an object by column name, an array, or only its first value. */
export type RowForm = 'object' | 'array' | 'value';

export interface RowOptions<Form extends RowForm = RowForm> extends ValueOptions {
  /** `object` by default. */
  readonly as?: Form;
  /** With `null`, a row that is an object inherits nothing. */
  readonly prototype?: null;
}

/** Node's `Buffer`, in a program that has its type. */
type NodeBuffer = typeof globalThis extends { Buffer: { alloc(size: number): infer Made } } ? Made : Uint8Array;

export type Integers = ValueOptions['integers'];
export type Blobs = ValueOptions['blobs'];

/** A {@link SqlValue} under the options `integers` and `blobs`. A REAL is a number under all of them. */
export type Cell<I extends Integers = Integers, B extends Blobs = Blobs> =
  | number
  | string
  | null
  | (I extends 'number' | 'rounded' ? never : bigint)
  | (B extends 'Buffer' ? NodeBuffer : Uint8Array);

/**
 * A row in each form. `Declared` is the type that its statement was prepared with, which counts for the form that it
 * fits: an object, an array or a single value.
 */
export type Row<Form extends RowForm = 'object', Declared = unknown, Value = SqlValue> = {
  object: Declared & (unknown extends Declared ? Record<string, Value> : unknown);
  array: [Declared] extends [readonly unknown[]] ? Declared : Value[];
  value: [Declared] extends [SqlValue] ? Declared : Value;
}[Form];

/** {@link RowOptions} from which the compiler learns all three choices. */
export type Chosen<Form extends RowForm, I extends Integers, B extends Blobs> = RowOptions<Form> & {
  readonly integers?: I;
  readonly blobs?: B;
};
