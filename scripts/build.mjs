// Builds whatever is out of date. See docs/building.md.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { buildAddon } from './build/addon.mjs';
import { installDependencies } from './build/dependencies.mjs';
import { buildEngine } from './build/engine.mjs';
import { BuildError, main } from './build/process.mjs';
import { adapter, buildTypeScript, core } from './build/typescript.mjs';

const USAGE = `Usage: node scripts/build.mjs [ts|addon|engines|bundled|sqlcipher|adapter]... [options]
With no step, it runs them all.

  --out=FOLDER   Put the binaries there. SQLITE_RAW_BINARY_DIR=FOLDER makes a program use them.
  --flags=FLAGS  More flags for the compiler and the linker. Needs --out.`;

/** @type {Record<string, (variant: import('./build/toolchain.mjs').Variant) => unknown>} */
const steps = {
  ts: () => buildTypeScript(core),
  addon: buildAddon,
  bundled: (variant) => buildEngine('bundled', variant),
  sqlcipher: (variant) => buildEngine('sqlcipher', variant),
  adapter: () => buildTypeScript(adapter),
};

await main(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { out: { type: 'string' }, flags: { type: 'string' }, help: { type: 'boolean' } },
  });
  if (values.help) return console.log(USAGE);
  if (values.flags && !values.out) throw new BuildError(`--flags needs --out.\n\n${USAGE}`);
  const asked = positionals.flatMap((name) => (name === 'engines' ? ['bundled', 'sqlcipher'] : name));
  const unknown = asked.find((name) => !Object.hasOwn(steps, name));
  if (unknown) throw new BuildError(`There is no step named ${unknown}.\n\n${USAGE}`);

  // npm runs `prepare` in the middle of its own install.
  if (process.env.npm_lifecycle_event !== 'prepare') installDependencies();
  const variant = { out: values.out && resolve(values.out), flags: values.flags };
  for (const name of asked.length > 0 ? asked : Object.keys(steps)) await steps[name](variant);
});
