import { SQLITE_CANTOPEN, SQLITE_OK, SqliteError, type Vfs } from 'sqlite-raw';

/** The default where there is no store. A file that lived in memory would pass for saved, and then vanish. */
export const noStorage: Vfs = {
  zName: 'no-storage',
  xOpen(name) {
    throw new SqliteError(
      `The provider "wasm" has nowhere to keep the file "${name}". Open ":memory:", or give it a store: ` +
        'wasm({ storage: opfs() }) in a worker of a browser, or wasm({ storage: nodeFiles() }) on Node',
      SQLITE_CANTOPEN,
      { provider: 'wasm' },
    );
  },
  xAccess: () => ({ rc: SQLITE_OK, result: 0 }),
  xDelete() {},
};
