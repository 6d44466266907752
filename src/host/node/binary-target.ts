// Reads from a library's header what it was built for. Loaders explain that badly: to glibc, a library for another
// processor is "No such file or directory".
const { closeSync, openSync, readSync, statSync } = process.getBuiltinModule('node:fs');

type Names = Readonly<Record<number, string | undefined>>;

const ELF_MACHINES: Names = { 3: 'ia32', 21: 'ppc64', 40: 'arm', 62: 'x64', 183: 'arm64', 243: 'riscv64' };
const MACH_O_MACHINES: Names = { 0x01000007: 'x64', 0x0100000c: 'arm64' };
const PE_MACHINES: Names = { 0x14c: 'ia32', 0x8664: 'x64', 0xaa64: 'arm64' };

function readTarget(path: string): [system: string, arch: string | undefined] | undefined {
  if (!statSync(path).isFile()) return undefined;
  const header = new DataView(new ArrayBuffer(4096));
  const file = openSync(path, 'r');
  try {
    readSync(file, header);
  } finally {
    closeSync(file);
  }
  if (header.getUint32(0) === 0x7f454c46) return ['linux', ELF_MACHINES[header.getUint16(18, true)]];
  if (header.getUint32(0) === 0xcffaedfe) return ['darwin', MACH_O_MACHINES[header.getUint32(4, true)]];
  if (header.getUint16(0) !== 0x4d5a) return undefined;
  return ['win32', PE_MACHINES[header.getUint16(header.getUint32(0x3c, true) + 4, true)]];
}

/** Says so if the file at `path` is a library for another system or processor. */
export function wrongTarget(path: string): string | undefined {
  let target;
  try {
    target = readTarget(path);
  } catch {
    return undefined;
  }
  if (!target?.[1]) return undefined;
  // All other systems use Linux's format.
  const system = process.platform === 'darwin' || process.platform === 'win32' ? process.platform : 'linux';
  if (target[0] === system && target[1] === process.arch) return undefined;
  return `wrong architecture: it is built for ${target.join('-')}, and this is ${process.platform}-${process.arch}`;
}
