// Builds whatever is out of date. See docs/building.md.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { buildAddon } from './build/addon.mjs';
import { installDependencies } from './build/dependencies.mjs';
import { buildEngine } from './build/engine.mjs';
import { BuildError, main } from './build/process.mjs';
import { adapters, buildTypeScript, core } from './build/typescript.mjs';
import { buildWasm, buildWasmIfPossible } from './build/wasm.mjs';
import { crossBuildAddon, crossBuildEngine } from './cross/build.mjs';
import { targetNamed, TARGETS } from './cross/targets.mjs';

const USAGE = `Usage: node scripts/build.mjs [ts|addon|engines|bundled|sqlcipher|adapter|wasm]... [options]
With no step, it runs them all, and wasm only if emscripten is on PATH.

  --out=FOLDER   Put the binaries there. SQLITE_RAW_BINARY_DIR=FOLDER makes a program use them.
  --flags=FLAGS  More flags for the compiler and the linker. Needs --out.
  --target=NAME  Build a release's binaries with zig, into prebuilds/. One of:
                 ${TARGETS.map(({ name }) => name).join(' ')}`;

/** @type {Record<string, (variant: import('./build/toolchain.mjs').Variant) => unknown>} */
const steps = {
  ts: () => buildTypeScript(core),
  addon: (variant) => (variant.target ? crossBuildAddon(variant.target, variant) : buildAddon(variant)),
  bundled: (variant) =>
    variant.target ? crossBuildEngine('bundled', variant.target) : buildEngine('bundled', variant),
  sqlcipher: (variant) =>
    variant.target ? crossBuildEngine('sqlcipher', variant.target) : buildEngine('sqlcipher', variant),
  adapter: async () => {
    for (const adapter of adapters) await buildTypeScript(adapter);
  },
  wasm: buildWasm,
};

await main(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      out: { type: 'string' },
      flags: { type: 'string' },
      target: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) return console.log(USAGE);
  if (values.flags && !values.out) throw new BuildError(`--flags needs --out.\n\n${USAGE}`);
  if (values.target && values.out && positionals.join() !== 'addon')
    throw new BuildError(`--target and --out go together only for the addon.\n\n${USAGE}`);
  const target = values.target === undefined ? undefined : targetNamed(values.target);
  const asked = positionals.flatMap((name) => (name === 'engines' ? ['bundled', 'sqlcipher'] : name));
  const unknown = asked.find((name) => !Object.hasOwn(steps, name));
  if (unknown) throw new BuildError(`There is no step named ${unknown}.\n\n${USAGE}`);

  // npm runs `prepare` in the middle of its own install.
  if (process.env.npm_lifecycle_event !== 'prepare') installDependencies();
  const variant = { out: values.out && resolve(values.out), flags: values.flags, target };
  const usual = Object.keys(steps).filter((name) => name !== 'wasm');
  for (const name of asked.length > 0 ? asked : usual) await steps[name](variant);
  if (asked.length === 0 && !variant.out && !target) await buildWasmIfPossible();
});
