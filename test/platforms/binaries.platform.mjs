// What can be known of the 24 binaries in the tarballs without running them.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { prebuildPath } from '../../scripts/build/addon.mjs';
import { root } from '../../scripts/build/process.mjs';
import { requireTools } from '../../scripts/build/toolchain.mjs';
import { TARGETS } from '../../scripts/cross/targets.mjs';
import { pins } from '../../scripts/engine-sources.mjs';
import { inspect, signatureOf } from './inspect.mjs';
import { installRelease } from './support.mjs';

const NODE_API = Object.values(createRequire(import.meta.url)('node-api-headers').symbols.v8).flat();
const PACKAGES = { sqlite_raw: 'sqlite-raw', bundled: '@sqlite-raw/bundled', sqlcipher: '@sqlite-raw/sqlcipher' };
const ADDON_EXPORTS = ['napi_register_module_v1', 'node_api_module_get_api_version_v1', 'sqlite_raw_process_state'];

const FORMATS = {
  linux: { x64: 'elf64-x86-64', arm64: 'elf64-littleaarch64' },
  darwin: { x64: 'mach-o 64-bit x86-64', arm64: 'mach-o arm64' },
  win32: { x64: 'coff-x86-64', arm64: 'coff-arm64' },
};

/** The libraries that every installation has, and the newest system that a binary may ask for. */
const SYSTEMS = {
  glibc: { libraries: /^(ld-linux-.*|lib(c|m|dl|pthread)\.so\.\d)$/, minimum: '2.28' },
  musl: { libraries: /^libc\.so$/, minimum: '0' },
  darwin: { libraries: /^\/usr\/lib\/libSystem\.B\.dylib$/, minimum: '11.0' },
  win32: { libraries: /^(api-ms-win-crt-.*|kernel32|advapi32|user32|bcrypt)\.dll$/, minimum: '10.0' },
};

/** Each image on macOS has these two markers, and C++ requires its `new` and `delete` to be replaceable. */
const MACH_O_OWN = /^(_mh_dylib_header|__dso_handle|_Z(nw|na|dl|da).*)$/;

let app;
beforeAll(async () => {
  requireTools(['LLVM'], {});
  app = await installRelease();
});

describe.each(TARGETS)('$name', (target) => {
  const { platform, arch, libc } = target;
  const system = SYSTEMS[libc ?? platform];

  describe.each(Object.keys(PACKAGES))('%s', (name) => {
    let file;
    let binary;
    beforeAll(() => {
      file = prebuildPath(join(app, 'node_modules', PACKAGES[name]), name, target);
      binary = inspect(file, platform);
    });

    it('has the format of its target', () => {
      expect(binary.format).toBe(FORMATS[platform][arch]);
    });

    it('needs only what the oldest system has', () => {
      expect(binary.libraries).not.toEqual([]);
      expect(binary.libraries.filter((library) => !system.libraries.test(library))).toEqual([]);
      expect((binary.minimum ?? '0').localeCompare(system.minimum, 'en', { numeric: true })).toBeLessThanOrEqual(0);
    });

    it('takes nothing from its host but Node-API 8', () => {
      const foreign =
        binary.fromHost ?? binary.imports.filter((symbol) => /^(_?Z|Unwind|napi_|node_|uv_|sqlite3|EVP_)/.test(symbol));
      expect(foreign.filter((symbol) => name !== 'sqlite_raw' || !NODE_API.includes(symbol))).toEqual([]);
    });

    it('exports its own API and nothing else', () => {
      const exported = binary.exports.filter((symbol) => platform !== 'darwin' || !MACH_O_OWN.test(symbol));
      if (name === 'sqlite_raw') return expect(exported.sort()).toEqual(ADDON_EXPORTS);
      expect(exported.filter((symbol) => !symbol.startsWith('sqlite3'))).toEqual([]);
      expect(exported).toEqual(expect.arrayContaining(['sqlite3_open_v2', 'sqlite3session_create']));
      expect(exported.includes('sqlite3_key')).toBe(name === 'sqlcipher');
    });

    it('names no folder of the machine that built it', () => {
      const bytes = readFileSync(file);
      expect(
        [root, `${homedir()}/.cache`, join(tmpdir(), 'sqlite-raw')].filter((path) => bytes.includes(path)),
      ).toEqual([]);
    });

    it.runIf(target.name === 'darwin-arm64')('has the valid signature without which it would not load', () => {
      expect(signatureOf(file, binary.headers)).toEqual({ isAdHoc: true, coversFile: true, isIntact: true });
    });

    it.runIf(name === 'sqlcipher')('has the pinned OpenSSL, with its assembly and without other algorithms', () => {
      const text = readFileSync(file, 'latin1');
      expect(text.includes(`OpenSSL ${pins.openssl.version}`)).toBe(true);
      expect(/SHA512 block transform for/.test(text)).toBe(target.name !== 'win32-arm64');
      expect(text.match(/CAMELLIA-256-CBC:|DES-EDE3-CBC:|BLAKE2B-512:|SM4-CBC:|X25519:/g)).toBe(null);
    });
  });
});
