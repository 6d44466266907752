import { existsSync } from 'node:fs';

/** Without emscripten, the build leaves the provider out and says so. */
export const hasWasm = existsSync(new URL('../../../plugins/wasm/dist/index.js', import.meta.url));
