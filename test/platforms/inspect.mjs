// Reads what a library is, needs and exports, in any of the three formats.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { run } from '../../scripts/build/process.mjs';

const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const symbols = (...args) => all(run('llvm-nm', ['--format=just-symbols', ...args]), /^_?(.+)$/gm);
const newest = (versions) => versions.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1);

const READERS = {
  linux: (file, headers) => ({
    libraries: all(headers, /NEEDED +(\S+)/g),
    minimum: newest(all(headers, /GLIBC_([\d.]+)/g)),
    imports: symbols('--dynamic', '--undefined-only', file),
    exports: symbols('--dynamic', '--defined-only', file),
  }),
  darwin: (file, headers) => ({
    libraries: all(headers, /LC_LOAD\w*_DYLIB\s+cmdsize \d+\s+name (\S+)/g),
    minimum: all(headers, /minos (\S+)/g)[0],
    imports: symbols('--undefined-only', file),
    exports: all(run('llvm-objdump', ['--macho', '--exports-trie', file]), /^0x\w+ +_(\w+)/gm),
    /** The imports that no library is named for, which the host must have. */
    fromHost: all(run('llvm-nm', ['-m', '--undefined-only', file]), / _(\w+) \(dynamically looked up\)/g),
  }),
  win32: (file, headers) => ({
    libraries: all(headers, /DLL Name: (\S+)/g).map((name) => name.toLowerCase()),
    minimum: `${all(headers, /MajorSubsystemVersion\s+(\d+)/g)}.${all(headers, /MinorSubsystemVersion\s+(\d+)/g)}`,
    imports: all(run('llvm-readobj', ['--coff-imports', file]), /Symbol: (\w+)/g),
    exports: all(run('llvm-readobj', ['--coff-exports', file]), /Name: (\w+)/g),
  }),
};

export function inspect(file, platform) {
  const headers = run('llvm-objdump', ['--private-headers', file]);
  const [format] = all(run('llvm-objdump', ['--section-headers', file]), /file format (.+)/g);
  return { format, headers, ...READERS[platform](file, headers) };
}

/** Checks a Mach-O file's ad hoc signature as macOS does: each page against its SHA-256 in the code directory. */
export function signatureOf(file, headers) {
  const bytes = readFileSync(file);
  const start = Number(/LC_CODE_SIGNATURE\s+cmdsize \d+\s+dataoff (\d+)/.exec(headers)[1]);
  const directory = bytes.subarray(start + bytes.readUInt32BE(start + 16));
  const [magic, flags, hashes, pages, signed] = [0, 12, 16, 28, 32].map((at) => directory.readUInt32BE(at));
  const pageSize = 2 ** directory[39];
  const isIntact = (page) => {
    const content = bytes.subarray(page * pageSize, Math.min((page + 1) * pageSize, signed));
    return createHash('sha256')
      .update(content)
      .digest()
      .equals(directory.subarray(hashes + 32 * page).subarray(0, 32));
  };
  return {
    isAdHoc: magic === 0xfade0c02 && (flags & 2) !== 0,
    coversFile: signed === start && pages === Math.ceil(start / pageSize),
    isIntact: [...Array(pages).keys()].every(isIntact),
  };
}
