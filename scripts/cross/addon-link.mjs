// How an addon that zig links reaches Node-API, and keeps its C++ library to itself.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { cachedFolder, fingerprint } from '../build/cache.mjs';

/** Any other symbol could be taken over by the host's libstdc++, whose exceptions are not ours. */
const EXPORTS = '{ global: napi_register_module_v*; node_api_module_*; sqlite_raw_*; local: *; };\n';

/**
 * A DLL names the file that each import comes from, and the host may be node.exe, Electron or any other program.
 * So the addon imports nothing, and fills the table of pointers itself when it is loaded.
 */
function windowsImports() {
  const { symbols } = createRequire(import.meta.url)('node-api-headers');
  /** @type {string[]} */
  const names = Object.values(symbols.v8).flat();
  return `#include <windows.h>
${names.map((name) => `FARPROC __imp_${name};`).join('\n')}
__attribute__((constructor)) static void import_node_api(void) {
  HMODULE host = GetModuleHandleW(L"libnode.dll");
  if (!host) host = GetModuleHandleW(NULL);
${names.map((name) => `  __imp_${name} = GetProcAddress(host, "${name}");`).join('\n')}
}
`;
}

/**
 * @param {string} name
 * @param {string} content
 */
function cachedFile(name, content) {
  const folder = cachedFolder(`link-${fingerprint([], content)}`, (into) => writeFileSync(join(into, name), content));
  // The flags pass through make and a shell.
  return `'${join(folder, name).replaceAll("'", "'\\''").replaceAll('$', '$$$$')}'`;
}

/** @param {import('./targets.mjs').Target} target */
export function addonLinkFlag({ platform }) {
  if (platform === 'darwin') return '-Wl,-undefined,dynamic_lookup';
  if (platform === 'win32') return cachedFile('imports.c', windowsImports());
  return `-Wl,--version-script=${cachedFile('exports.map', EXPORTS)}`;
}
