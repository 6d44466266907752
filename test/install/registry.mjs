// An npm registry on loopback, since an alias such as `npm:@sqlite-raw/better-sqlite3` can only come from one.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { exec, scratch } from './support.mjs';

/** The tarball of a package that has one module. */
export async function tinyPackage(manifest, code) {
  const folder = scratch();
  mkdirSync(join(folder, 'package'));
  writeFileSync(join(folder, 'package/package.json'), JSON.stringify({ exports: './index.js', ...manifest }));
  writeFileSync(join(folder, 'package/index.js'), code);
  await exec(['tar', '-czf', 'package.tgz', 'package'], folder);
  return join(folder, 'package.tgz');
}

/** Serves one version of each tarball's package, and nothing else. */
export async function startRegistry(tarballs) {
  const files = new Map();
  const server = createServer(({ url: path }, response) => {
    const [type, body] = files.get(decodeURIComponent(path)) ?? [];
    if (body) response.writeHead(200, { 'content-type': type }).end(body);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;

  for (const tarball of tarballs) {
    const manifest = JSON.parse(await exec(['tar', '-xzOf', tarball, 'package/package.json']));
    const { name, version } = manifest;
    const bytes = readFileSync(tarball);
    const path = `/${name}/-/${name.split('/').at(-1)}-${version}.tgz`;
    const dist = { tarball: url + path, integrity: `sha512-${createHash('sha512').update(bytes).digest('base64')}` };
    // Some managers shun a version that is less than a day old.
    const time = { [version]: '2020-01-01T00:00:00.000Z' };
    const versions = { [version]: { ...manifest, dist } };
    files.set(`/${name}`, [
      'application/json',
      JSON.stringify({ name, 'dist-tags': { latest: version }, versions, time }),
    ]);
    files.set(path, ['application/octet-stream', bytes]);
  }
  return { url, close: () => server.close() };
}
