// Where this code runs from: its installed package, a bundle, or an executable that has the bundle inside.
const { isAbsolute } = process.getBuiltinModule('node:path');

/** What runtimes call code from `-e` or standard input, whose folder is the working directory, and Bun's inner files. */
function isNoFile(path: string): boolean {
  // A pattern takes a while to compile, and this runs at every start.
  if (!path.endsWith(']') && !process.versions.bun) return false;
  return /[\\/]\$?\[(eval\d*|stdin)\]$|^\/\$bunfs\/|^\w:[\\/]~BUN[\\/]/.test(path);
}

/** The path of a module's file, given its path or URL, unless it has none. */
export function pathOf(file: string | null | undefined): string | undefined {
  const path = file?.startsWith('file:') ? process.getBuiltinModule('node:url').fileURLToPath(file) : file;
  return path && isAbsolute(path) && !isNoFile(path) ? path : undefined;
}

/** Bundlers drop `__filename`, or replace it with a path of the machine that built. The stack names the real file. */
function fileOnStack(): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_, sites) => sites[0]?.getFileName();
    return new Error().stack;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

function bundleFile(): string | undefined {
  // In a single executable, the stack names the file that it was made from.
  if (process.getBuiltinModule('node:sea')?.isSea()) return undefined;
  const file = pathOf(fileOnStack());
  // Bun follows a source map back to the package, and then only the main script is known.
  return file && /[\\/]sqlite-raw[\\/]dist[\\/]find-binary\.js$/.test(file) ? pathOf(process.argv[1]) : file;
}

export function origin(): { file: string; bundled: boolean } {
  // A bundler's stand-in for `module` has no file name.
  const installed = typeof module === 'object' && pathOf(module.filename);
  if (installed) return { file: installed, bundled: false };
  return { file: bundleFile() ?? process.execPath, bundled: true };
}
