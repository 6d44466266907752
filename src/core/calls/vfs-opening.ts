// What the layers of a VFS share while SQLite opens one file. A shim so needs to pass on nothing but a name and flags.

export type UriParameters = readonly (readonly [name: string, value: string])[];

export interface FileOpening {
  readonly parameters: UriParameters;
  /**
   * The WAL index, which belongs with the storage and so is named by the lowest layer: the slot of a system file, or a
   * name for one on the heap.
   */
  index?: number | string;
}

export let opening: FileOpening | undefined;

/** Runs `open` with `current` as the opening that is under way. */
export function whileOpening<T>(current: FileOpening, open: (opening: FileOpening) => T): T {
  const outer = opening;
  try {
    return open((opening = current));
  } finally {
    opening = outer;
  }
}
