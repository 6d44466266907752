// What the file system says about a database's path. Nothing here opens a file: closing any descriptor of one drops all
// of the process's locks on it.
const { isAbsolute, resolve, sep } = process.getBuiltinModule('node:path');

export function absolutePath(path: string): string {
  if (isAbsolute(path)) return path;
  try {
    // Only on Windows is `link/..` the same as `.`.
    return sep === '/' ? `${process.cwd().replace(/\/$/, '')}/${path}` : resolve(path);
  } catch {
    // The working directory has been deleted, which is for SQLite to report.
    return path;
  }
}
