// Each way to ship an application without its node_modules.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, inject, it, onTestFinished, vi } from 'vitest';
import {
  copyBinaries,
  createApp,
  exec,
  installApp,
  node,
  report,
  reportFor,
  root,
  scratch,
  tarballsIn,
  toolPath,
  userEnv,
} from './support.mjs';

const tools = join(root, 'test/install/tools');
const require = createRequire(join(tools, 'package.json'));
const tarballs = tarballsIn(inject('release'));
const quiet = { NEXT_TELEMETRY_DISABLED: '1', DO_NOT_TRACK: '1' };
const expected = { ...reportFor(), adapter: { answer: 42 } };

const installers = {
  npm: () => installApp(tarballs),
  async pnpm() {
    const app = createApp(tarballs);
    await exec([toolPath('pnpm'), 'install'], app, quiet);
    return app;
  },
};

it.each(['npm', 'pnpm'])('runs from the files that @vercel/nft traces in an install by %s', async (manager) => {
  const [app, deployed] = [await installers[manager](), scratch()];
  const { fileList } = await require('@vercel/nft').nodeFileTrace([join(app, 'deployed.mjs')], { base: app });
  expect([...fileList].filter((file) => /node-gyp-build\.js$|\.cc$/.test(file)).map((file) => basename(file))).toEqual([
    'node-gyp-build.js',
  ]);
  for (const file of fileList)
    cpSync(join(app, file), join(deployed, file), { recursive: true, verbatimSymlinks: true });
  rmSync(app, { recursive: true });
  expect(await report([process.execPath, 'deployed.mjs'], deployed)).toEqual(expected);
});

describe("Next.js with output: 'standalone'", () => {
  const ROUTE = `import { useEverything } from '../everything.mjs';
    export const dynamic = 'force-dynamic';
    export const GET = async () => Response.json(await useEverything());`;

  /** Copies a tool and what it depends on, since Turbopack follows no link out of the project. */
  function addTool(app, name, locked = require('./package-lock.json').packages, seen = new Set()) {
    const path = `node_modules/${name}`;
    if (seen.has(name) || !locked[path]) return;
    seen.add(name);
    cpSync(join(tools, path), join(app, path), { recursive: true });
    for (const dependency in locked[path].dependencies) addTool(app, dependency, locked, seen);
  }

  async function freePort() {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address();
    await once(server.close(), 'close');
    return port;
  }

  it.each([
    ['npm', {}],
    ['pnpm', { serverExternalPackages: ['sqlite-raw', '@sqlite-raw/bundled', '@sqlite-raw/sqlcipher'] }],
  ])('serves from an install by %s, given %j', async (manager, config) => {
    const app = await installers[manager]();
    for (const name of ['next', 'react', 'react-dom']) addTool(app, name);
    // Without its compiler at hand, Next.js would download one.
    for (const name of readdirSync(join(tools, 'node_modules/@next')).filter((each) => each.startsWith('swc-')))
      symlinkSync(join(tools, 'node_modules/@next', name), join(app, 'node_modules/@next', name), 'junction');
    mkdirSync(join(app, 'app'));
    writeFileSync(join(app, 'app/route.js'), ROUTE);
    rmSync(join(app, 'typed.ts'));
    writeFileSync(
      join(app, 'next.config.js'),
      `module.exports = ${JSON.stringify({ output: 'standalone', ...config })};`,
    );
    await node(['node_modules/next/dist/bin/next', 'build'], app, quiet);

    const deployed = join(scratch(), 'standalone');
    renameSync(join(app, '.next/standalone'), deployed);
    rmSync(app, { recursive: true });
    const env = { ...userEnv, ...quiet, HOSTNAME: '127.0.0.1', PORT: String(await freePort()) };
    const server = spawn(process.execPath, ['server.js'], {
      cwd: deployed,
      env,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    onTestFinished(() => void server.kill());
    const response = await vi.waitFor(() => fetch(`http://127.0.0.1:${env.PORT}/`), { timeout: 60_000, interval: 200 });
    expect(response.status).toBe(200);
    expect(await response.json()).toEqual(expected);
  });
});

describe('a bundle', () => {
  let app;
  beforeAll(async () => (app = await installers.npm()));

  async function esbuild(folder, format) {
    const outfile = join(folder, format === 'esm' ? 'app.mjs' : 'app.cjs');
    await require('esbuild').build({
      entryPoints: [join(app, 'deployed.mjs')],
      outfile,
      bundle: true,
      platform: 'node',
      format,
    });
    return [process.execPath, outfile];
  }

  async function vite(folder) {
    writeFileSync(join(app, 'vite.config.mjs'), 'export default { ssr: { noExternal: true } };');
    await node([toolPath('vite'), 'build', '--ssr', 'deployed.mjs', '--outDir', folder], app);
    return [process.execPath, join(folder, 'deployed.mjs')];
  }

  async function bunBundle(folder) {
    await exec(
      [toolPath('bun'), 'build', '--target=bun', '--sourcemap', 'deployed.mjs', '--outdir', folder],
      app,
      quiet,
    );
    return [toolPath('bun'), '--no-install', join(folder, 'deployed.js')];
  }

  async function bunExecutable(folder) {
    const program = join(folder, 'app.exe');
    await exec([toolPath('bun'), 'build', '--compile', 'deployed.mjs', '--outfile', program], app, quiet);
    return [program];
  }

  async function singleExecutable(folder) {
    // Inside the application, so that a search from the path that Node records would find its packages.
    const [, main] = await esbuild(join(app, 'sea'), 'cjs');
    const output = join(folder, 'app.exe');
    writeFileSync(join(app, 'sea.json'), JSON.stringify({ main, output }));
    await exec([toolPath('node26', 'node'), '--build-sea', 'sea.json'], app);
    return [output];
  }

  it.each([
    ['esbuild, as CommonJS', (folder) => esbuild(folder, 'cjs')],
    ['esbuild, as an ES module', (folder) => esbuild(folder, 'esm')],
    ['Vite SSR', vite],
    ['bun build, with a source map', bunBundle],
    ['bun build --compile', bunExecutable],
    ['Node SEA', singleExecutable],
  ])('from %s takes the binaries beside it, and none from the working directory', async (_, make) => {
    const folder = scratch();
    const command = await make(folder);
    // The working directory has both the packages and loose binaries.
    await copyBinaries(app, '.');
    await expect(exec(command, app, quiet)).rejects.toThrow(
      /sqlite-raw has no addon for [^]*npx sqlite-raw copy-binaries/,
    );

    await copyBinaries(app, folder);
    expect(await report(command, scratch(), quiet)).toEqual(expected);

    rmSync(
      join(
        folder,
        readdirSync(folder).find((file) => file.startsWith('sqlcipher.')),
      ),
    );
    await expect(exec(command, app, quiet)).rejects.toThrow(
      /sqlcipher has no engine for [^]*npx sqlite-raw copy-binaries/,
    );
  });

  it.each([
    ['cjs', 'commonjs'],
    ['esm', 'module'],
  ])('that Node reads from standard input as %s looks beside the executable alone', async (format, type) => {
    const [, bundle] = await esbuild(scratch(), format);
    const runtime = join(scratch(), basename(process.execPath));
    cpSync(process.execPath, runtime);
    const run = () =>
      spawnSync(runtime, [`--input-type=${type}`], {
        cwd: app,
        env: userEnv,
        input: readFileSync(bundle),
        encoding: 'utf8',
      });
    await copyBinaries(app, '.');
    expect(run().stderr).toContain('sqlite-raw has no addon for');
    await copyBinaries(app, join(runtime, '..'));
    expect(JSON.parse(run().stdout)).toEqual(expected);
  });
});
