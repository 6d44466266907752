// The platform of the running process, as the names of prebuilt binaries spell it.
const { closeSync, openSync, readSync } = process.getBuiltinModule('node:fs');

export interface Platform {
  /** The folder in `prebuilds`, such as `linux-x64`. */
  folder: string;
  /** `glibc` or `musl`, on Linux alone. */
  libc: string | undefined;
}

const ELF_64_BIT = 2;
const PT_INTERP = 3;

/** The dynamic loader that an ELF program names. */
function loaderOf(program: string): string | undefined {
  const file = openSync(program, 'r');
  const read = (position: number, length: number): DataView => {
    const bytes = new DataView(new ArrayBuffer(length));
    readSync(file, bytes, 0, length, position);
    return bytes;
  };
  try {
    const header = read(0, 64);
    const wide = header.getUint8(4) === ELF_64_BIT;
    const word = wide ? 8 : 4;
    const wordAt = (bytes: DataView, at: number): number =>
      wide ? Number(bytes.getBigUint64(at, true)) : bytes.getUint32(at, true);
    const size = header.getUint16(wide ? 54 : 42, true);
    const segments = read(wordAt(header, 24 + word), size * header.getUint16(wide ? 56 : 44, true));
    for (let at = 0; at < segments.byteLength; at += size) {
      if (segments.getUint32(at, true) !== PT_INTERP) continue;
      const name = read(wordAt(segments, at + word), wordAt(segments, at + 4 * word));
      return String.fromCharCode(...new Uint8Array(name.buffer));
    }
    return undefined;
  } finally {
    closeSync(file);
  }
}

/** A system may have both C libraries, so only the program can tell which one it runs on. */
function runsOnMusl(): boolean {
  try {
    // A program that names no loader is the loader, started by hand.
    const loader = loaderOf(process.execPath) ?? process.execPath;
    return loader.includes('ld-musl-') || loader.includes('-musl/libc.so');
  } catch {
    return false;
  }
}

let libc: string | undefined;

export function thisPlatform(): Platform {
  if (process.platform === 'linux') libc ??= process.env.LIBC || (runsOnMusl() ? 'musl' : 'glibc');
  return { folder: `${process.platform}-${process.arch}`, libc };
}

export function platformName({ folder, libc }: Platform = thisPlatform()): string {
  return libc ? `${folder} (${libc})` : folder;
}

/** The names that the file of a binary may have, the most exact first. */
export function fileNames(name: string, { libc }: Platform): string[] {
  return libc ? [`${name}.${libc}.node`, `${name}.node`] : [`${name}.node`];
}
