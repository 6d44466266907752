import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { copyBinaries, installApp, node, report, reportFor, root, scratch, tarballsIn } from './support.mjs';

const require = createRequire(join(root, 'test/install/tools/'));

let app;
beforeAll(async () => (app = await installApp(tarballsIn(inject('release')))));

/** Each bundler writes `file` and gives its warnings. */
async function esbuild(entry, file, format) {
  const options = { entryPoints: [entry], outfile: file, bundle: true, platform: 'node', minify: true, format };
  return (await require('esbuild').build(options)).warnings;
}

function webpack(entry, file, format) {
  const module = format === 'esm';
  const output = {
    path: join(file, '..'),
    filename: basename(file),
    module,
    chunkFormat: module ? 'module' : undefined,
  };
  const config = {
    context: app,
    entry,
    output,
    target: 'node20',
    mode: 'production',
    experiments: { outputModule: module },
  };
  return new Promise((resolve, reject) => {
    require('webpack')(config, (error, stats) => {
      if (error) reject(error);
      else resolve([...stats.compilation.errors, ...stats.compilation.warnings]);
    });
  });
}

describe.each([
  ['esbuild', 'main.cjs', 'cjs'],
  ['esbuild', 'main.mjs', 'cjs'],
  ['esbuild', 'main.mjs', 'esm'],
  ['webpack', 'main.cjs', 'cjs'],
  ['webpack', 'main.mjs', 'cjs'],
  ['webpack', 'main.mjs', 'esm'],
])('%s, bundling %s as %s', (bundler, entry, format) => {
  let bundle;
  let warnings;
  beforeAll(async () => {
    bundle = join(app, 'out', `${bundler}-${entry}.${format === 'esm' ? 'mjs' : 'cjs'}`);
    warnings = await { esbuild, webpack }[bundler](join(app, entry), bundle, format);
  });

  it('takes the packages in without a warning', () => {
    expect(warnings).toEqual([]);
    expect(readFileSync(bundle, 'utf8')).toContain('ERR_PROVIDER_IN_USE');
  });

  it('runs beside the installed packages, whoever starts it and from wherever', async () => {
    const elsewhere = scratch();
    writeFileSync(join(elsewhere, 'launcher.mjs'), `await import(${JSON.stringify(bundle)});`);
    expect(await report([process.execPath, bundle], elsewhere)).toEqual(reportFor());
    expect(await report([process.execPath, 'launcher.mjs'], elsewhere)).toEqual(reportFor());
  });

  it('asks for its binaries away from the packages, and finds them beside it or in SQLITE_RAW_BINARY_DIR', async () => {
    const deployed = scratch();
    cpSync(bundle, join(deployed, basename(bundle)));
    // Node would first print the bundle's one line, which is longer than a pipe takes from a process that is ending.
    const brief = `--import=data:text/javascript,process.on('uncaughtException', (error) => console.log(error.message))`;
    expect(await node([brief, basename(bundle)], deployed)).toMatch(
      /no addon for [^]*not installed[^]*copy-binaries[^]*SQLITE_RAW_BINARY_DIR/,
    );

    await copyBinaries(app, join(deployed, 'native'));
    const env = { SQLITE_RAW_BINARY_DIR: 'native' };
    expect(await report([process.execPath, basename(bundle)], deployed, env)).toEqual(reportFor());

    await copyBinaries(app, deployed);
    expect(await report([process.execPath, join(deployed, basename(bundle))], scratch())).toEqual(reportFor());
  });
});
