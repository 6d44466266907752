// node-sqlite3's errors: plain ones, with the primary result code as a number, as a name and before the message.
import { codeName, SqliteError } from 'sqlite-raw';

export function sqliteError(errno: number, message: string, options?: ErrorOptions): Error {
  const code = codeName(errno);
  const error = new Error(`${code}: ${message}`, options);
  // Its frames would all be ours. `verbose` adds the caller's.
  error.stack = `Error: ${error.message}`;
  return Object.assign(error, { errno, code });
}

/** Any other error, such as a `ProviderError`, stays as it is. */
export function translate(error: unknown): Error {
  if (!(error instanceof SqliteError)) return error as Error;
  const { errcode, message, path, hint } = error;
  return Object.assign(sqliteError(errcode, message), path && { path }, hint && { hint });
}
