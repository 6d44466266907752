// What the file system says about a database's path. Nothing here opens a file: closing any descriptor of one drops all
// of the process's locks on it.
const { accessSync, constants, existsSync, statSync } = process.getBuiltinModule('node:fs');
const { dirname, isAbsolute, resolve, sep } = process.getBuiltinModule('node:path');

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

export const exists: (path: string) => boolean = existsSync;

function allows(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

export function whyUnusable(path: string, writes: boolean): string | undefined {
  const folder = dirname(absolutePath(path));
  try {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      return `The folder ${folder} does not exist, and SQLite creates no folders`;
    }
    const file = statSync(path, { throwIfNoEntry: false });
    if (file?.isDirectory()) return 'The path is that of a folder, not of a file';
    if (file && !allows(path, constants.R_OK)) return 'This process may not read the file';
    if (file && writes && !allows(path, constants.W_OK)) return 'This process may not write to the file';
  } catch (error) {
    return `The file system refuses the path, with ${(error as NodeJS.ErrnoException).code}`;
  }
  if (!writes || allows(folder, constants.W_OK)) return undefined;
  return `This process may not write to the folder ${folder}, where SQLite creates the file, its journal and its WAL`;
}
