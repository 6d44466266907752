// The folders in their order. A file may use its own folder and those before it. docs/architecture.md says what each is.

export const SRC_LAYERS = [
  'generated',
  'core/base',
  'core/parse',
  'host',
  'core/bridge',
  'core/state',
  'core/guards',
  'core/calls',
  'api',
  'helpers',
  'async',
  'cli',
];

export const NATIVE_LAYERS = ['base', 'sqlite', 'process', 'bridge', 'runtime', 'guards', 'api'];

/** The first folder that may know Node-API. */
const KNOWS_NODE_API = NATIVE_LAYERS.indexOf('bridge');

/**
 * The lines of a native file that include against the order.
 * @param {string} file Its path from the project's root.
 * @param {string} text
 */
export function wrongIncludes(file, text) {
  const own = NATIVE_LAYERS.indexOf(file.split('/')[1]);
  return [...text.matchAll(/^#include (?:"([^/"]*)|<(napi|node_api|js_native_api)).*/gm)]
    .filter(([, folder, nodeApi]) => {
      const used = nodeApi ? KNOWS_NODE_API : NATIVE_LAYERS.indexOf(folder);
      return used < 0 || used > own;
    })
    .map(([line]) => `${file}: ${line}`);
}
