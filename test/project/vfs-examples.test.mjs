import { statSync } from 'node:fs';
import * as c from 'sqlite-raw';
import { expect, it, onTestFinished } from 'vitest';
import { countingVfs } from '../../examples/count-io.mjs';
import { httpVfs } from '../../examples/http-vfs.mjs';
import { eachProvider, exec, one, startWorker, targets, tempFile, track } from '../support/index.mjs';
import { vfsFixtures } from '../support/vfs-fixtures.mjs';

eachProvider('the counting shim', (target) => {
  it('counts the reads, writes and syncs', () => {
    const { vfs, counts } = countingVfs('counting', target.engine.sqlite3_vfs_find());
    const { open, path } = vfsFixtures(target).register(vfs, { path: tempFile() });
    exec(open(), 'pragma journal_mode = off; pragma synchronous = full; create table t as select zeroblob(20000) a');
    expect(counts).toMatchObject({ bytesWritten: statSync(path).size, syncs: 1 });
    expect(one(open(), 'select length(hex(a)) from t')).toBe(40000);
    expect(counts.bytesRead).toBeGreaterThan(20000);
  });
});

/** In a worker, since the thread that reads is blocked. `state` is [the bytes served, the file's version]. */
function serve({ data: { path, state }, require, post }) {
  const server = require('node:http').createServer(({ url, headers }, response) => {
    const file = require('node:fs').readFileSync(path);
    if (url !== '/app.db') return response.writeHead(url === '/whole.db' ? 200 : 404).end();
    const [start, end] = headers.range.match(/\d+/g).map(Number);
    const part = file.subarray(start, end + 1);
    Atomics.add(state, 0, part.length);
    const range = `bytes ${start}-${start + part.length - 1}/${file.length}`;
    response.writeHead(206, { 'content-range': range, etag: `"${Atomics.load(state, 1)}"` }).end(part);
  });
  server.listen(0, '127.0.0.1', () => post(server.address().port));
}

it('the HTTP example reads a row from a few ranges, and says what is wrong with a server', async () => {
  const target = targets.find(({ name }) => name === 'bundled') ?? targets[0];
  const path = tempFile();
  const local = exec(target.open(path), 'pragma journal_mode = wal; create table t(id integer primary key, body)');
  exec(
    local,
    `with recursive n(i) as (select 1 union all select i + 1 from n where i < 3000)
     insert into t select i, printf('%d%.900c', i, 'x') from n`,
  );
  c.sqlite3_close(local);
  const state = new Int32Array(new SharedArrayBuffer(8));
  const server = startWorker(serve, { path, state });
  onTestFinished(() => server.worker.terminate());
  const origin = `http://127.0.0.1:${await server.message}`;
  const { open } = vfsFixtures(target).register(track(httpVfs('http', target.engine.sqlite3_vfs_find())));

  const db = open(`${origin}/app.db`);
  expect(one(db, 'select cast(body as integer) from t where id = 1500')).toBe(1500);
  expect(state[0]).toBeLessThan(statSync(path).size / 8);
  expect(c.sqlite3_exec(db, 'delete from t').rc).toBe(c.SQLITE_READONLY);

  const sorter = exec(
    open(`${origin}/app.db`, c.SQLITE_OPEN_READONLY),
    'pragma temp_store = file; pragma cache_size = 9',
  );
  expect(one(sorter, 'select count(*) from (select body from t order by 1 limit -1 offset 1)')).toBe(2999);

  Atomics.store(state, 1, 1);
  expect(() => one(db, 'select body from t where id = 700')).toThrow('has changed');
  expect(() => open(`${origin}/missing.db`)).toThrow('status 404');
  expect(() => open(`${origin}/whole.db`)).toThrow('does not serve ranges');
});
