// Life beside other people's native code. What could crash, or change an engine for good, runs in a child process.
import { copyFileSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ENDLESS, outcomes, upTo, whenStarted } from '../support/async.mjs';
import { startChild } from '../support/children.mjs';
import { all, collectUntil, eachProvider, exec, one, rowOf, runInChild } from '../support/index.mjs';
import { startWorker, targets, tempFile, thrownBy } from '../support/index.mjs';
import { canCompile, extension } from '../support/native-code.mjs';

const loaders = canCompile ? targets.filter(({ engine }) => engine.has('sqlite3_load_extension')) : [];

function withExtension(db, path) {
  raw.sqlite3_enable_load_extension(db, 1);
  raw.check(raw.sqlite3_load_extension(db, path), db);
  return db;
}

/** An extension with the SQL function `native()`, whose C is `body`. `setup` runs as it loads. */
function withFunction(body, declarations = '', setup = '') {
  return extension(
    `${declarations}\nstatic void call(sqlite3_context* ctx, int argc, sqlite3_value** argv) { ${body} }`,
    `${setup}; return sqlite3_create_function(db, "native", 0, SQLITE_UTF8, 0, call, 0, 0);`,
  );
}

/** An extension whose `native()` counts the calls of a hook, which `install` sets to `hook`. */
function counting(install) {
  const hook = 'static int calls; static int hook() { calls++; return 0; }';
  return withFunction('sqlite3_result_int(ctx, calls);', hook, install);
}

describe.runIf(loaders.length > 1)('with two engines', () => {
  // Elsewhere a library cannot be kept from the variables of those before it.
  const keepsApart = process.report.getReport().header.glibcVersionRuntime && !process.env.SQLITE_RAW_SANITIZER;

  /** Takes steps such as `'0 loads a'`, and gives for each the engine that the extension calls, or its refusal. */
  function take(steps) {
    const a = withFunction('sqlite3_result_text(ctx, sqlite3_mprintf("%s", sqlite3_sourceid()), -1, sqlite3_free);');
    const files = { a, short: a.replace(/\.so$/, ''), b: tempFile('b.so'), c: tempFile('c.so') };
    for (const copy of [files.b, files.c]) copyFileSync(a, copy);
    function main({ raw, data: { providers, files, steps } }) {
      const engines = providers.map((provider) => raw.load(provider));
      const connections = new Map();
      return steps.map((step) => {
        const [engine, verb, file] = step.split(' ');
        if (verb === 'loads') connections.set(engine + file, engines[engine].sqlite3_open(':memory:').db);
        const db = connections.get(engine + file);
        if (verb === 'closes') return void raw.sqlite3_close(db);
        raw.sqlite3_enable_load_extension(db, 1);
        let id;
        const sql = `${verb === 'loads' ? `select load_extension('${files[file]}');` : ''} select native()`;
        if (raw.sqlite3_exec(db, sql, ([cell]) => void (id = cell)).rc) return raw.sqlite3_errmsg(db);
        return engines.findIndex((each) => each.sqlite3_sourceid() === id);
      });
    }
    return runInChild(main, { providers: loaders.slice(0, 2).map(({ provider }) => provider), files, steps });
  }
  const refused = () => expect.stringContaining(`the provider "${loaders[0].name}" is using this extension`);

  it('an extension is refused by one until the last connection of the other has closed', () => {
    const steps = ['0 loads a', '0 loads short', '0 closes a', '1 loads short', '0 calls short', '0 closes short'];
    expect(take([...steps, '1 loads a'])).toEqual([0, 0, undefined, refused(), 0, undefined, 1]);
  });

  it('an extension is refused while another that shares its variables is in use', () => {
    const steps = ['0 loads a', '0 loads b', '0 closes a', '1 loads a', '0 calls b'];
    expect(take(steps)).toEqual([0, 0, undefined, refused(), 0]);
  });

  it('different files never take over each other', () => {
    const steps = ['0 loads a', '1 loads b', '0 calls a', '0 loads c'];
    expect(take(keepsApart ? [...steps, '1 calls b'] : steps)).toEqual(
      keepsApart ? [0, 1, 0, 0, 1] : [0, refused(), 0, 0],
    );
  });
});

eachProvider('beside an extension', (target) => {
  const { engine, open, provider } = target;
  const test = it.runIf(loaders.includes(target));

  /** Runs `body({ raw, db, rc, file })` in a child, after `db` has tried to load the extension. */
  function inChild(path, body) {
    function main({ raw, data }) {
      raw.init(data.provider);
      const { db } = raw.sqlite3_open(':memory:');
      raw.sqlite3_enable_load_extension(db, 1);
      const { rc } = raw.sqlite3_load_extension(db, data.path);
      return (0, eval)(`(${data.body})`)({ raw, db, rc, file: data.file });
    }
    return runInChild(main, { provider, path, body: String(body), file: tempFile() });
  }

  test.each(['SQLITE_ERROR', 'SQLITE_OK'])('its thread lives on after it has returned %s and been closed', (code) => {
    const path = extension(
      `#include <pthread.h>
      #include <stdio.h>
      #include <stdlib.h>
      #include <unistd.h>
      static void* answer(void* unused) {
        while (access(getenv("SIGNAL_FILE"), F_OK)) usleep(500);
        remove(getenv("SIGNAL_FILE"));
        return 0;
      }`,
      `pthread_t thread; pthread_create(&thread, 0, answer, 0); return ${code};`,
    );
    vi.stubEnv('SIGNAL_FILE', tempFile('signal'));
    onTestFinished(() => vi.unstubAllEnvs());
    const ask = async ({ raw, db, rc }) => {
      const { existsSync, writeFileSync } = process.getBuiltinModule('node:fs');
      raw.sqlite3_close(db);
      writeFileSync(process.env.SIGNAL_FILE, '');
      while (existsSync(process.env.SIGNAL_FILE)) await new Promise(setImmediate);
      return rc;
    };
    expect(inChild(path, ask)).toBe(raw[code]);
  });

  test.each([
    [
      'shares one copy of the methods between its files',
      'vfs',
      'methods = *file->pMethods; file->pMethods = &methods;',
    ],
    ['passes a copy of the VFS down', '&wrapper', ''],
  ])('a VFS shim works that %s', (_, passed, after) => {
    const path = extension(
      `static sqlite3_vfs wrapper, *vfs;
      static sqlite3_io_methods methods;
      static int wrapOpen(sqlite3_vfs* self, const char* path, sqlite3_file* file, int flags, int* granted) {
        int rc = vfs->xOpen(${passed}, path, file, flags, granted);
        if (file->pMethods && flags & SQLITE_OPEN_MAIN_DB) { ${after} }
        return rc;
      }`,
      `wrapper = *(vfs = sqlite3_vfs_find(0));
      wrapper.zName = "wrapper";
      wrapper.xOpen = wrapOpen;
      return sqlite3_vfs_register(&wrapper, 1);`,
    );
    const use = ({ raw, db, file }) => {
      raw.sqlite3_close(db);
      const dbs = [file, `${file}2`, file].map((each) => raw.check(raw.sqlite3_open(each)).db);
      const script = 'create table if not exists t(a); insert into t values (1)';
      return dbs.flatMap((each) => [raw.sqlite3_exec(each, script).rc, raw.sqlite3_close(each)]);
    };
    expect(inChild(path, use)).toEqual([0, 0, 0, 0, 0, 0]);
  });

  const automatic = (declarations, body) =>
    extension(
      `${declarations}\nstatic int onOpen(sqlite3* db, char** error, const void* api) { ${body} }`,
      'return sqlite3_auto_extension((void*)onOpen);',
    );

  test.each(['SQLITE_ROW', 'SQLITE_DONE'])('an open fails that it ends with %s', (code) => {
    const tryOpens = async ({ raw, file }) => [
      raw.sqlite3_open(file).rc,
      await raw.openAsync(file, raw.SQLITE_OPEN_READWRITE).catch((error) => error.errcode),
    ];
    expect(inChild(automatic('', `return ${code};`), tryOpens)).toEqual([raw.SQLITE_ERROR, raw.SQLITE_ERROR]);
  });

  test('sqlite3_reset_auto_extension takes it away', () => {
    const reset = ({ raw, file }) => {
      const before = raw.sqlite3_open(file).rc;
      raw.sqlite3_reset_auto_extension();
      return [before, raw.sqlite3_open(file).rc];
    };
    expect(inChild(automatic('', 'return SQLITE_PERM;'), reset)).toEqual([raw.SQLITE_PERM, raw.SQLITE_OK]);
  });

  test('the rollback hook that it sets during an open stays', () => {
    const path = automatic(
      `static int calls;
      static void hook(void* unused) { calls++; }
      static void count(sqlite3_context* ctx, int argc, sqlite3_value** argv) { sqlite3_result_int(ctx, calls); }`,
      'sqlite3_rollback_hook(db, hook, 0); return sqlite3_create_function(db, "calls", 0, SQLITE_UTF8, 0, count, 0, 0);',
    );
    const rollBack = ({ raw }) => {
      const { db } = raw.sqlite3_open(':memory:');
      raw.sqlite3_exec(db, 'begin; create table t(a); rollback');
      return raw.queryRow(raw.prepare(db, 'select calls() as calls'));
    };
    expect(inChild(path, rollBack)).toEqual({ calls: 1 });
  });

  test('its authorizer outlasts all that makes statements compile again', () => {
    const veto = 'static int noDrop(void* unused, int action) { return action == SQLITE_DROP_TABLE; }';
    const db = withExtension(open(), extension(veto, 'return sqlite3_set_authorizer(db, (void*)noDrop, 0);'));
    exec(db, `pragma encoding = 'utf-8'; create table t(a); create temp table u(a); pragma temp_store = memory`);
    const stmt = rowOf(db, 'select 1');
    raw.sqlite3_reset(stmt);
    expect(raw.sqlite3_close(db)).toBe(raw.SQLITE_BUSY);
    expect(thrownBy(() => exec(db, 'drop table t')).code).toBe('SQLITE_AUTH');
  });

  test.each([
    ['progress handler', 'sqlite3_progress_handler(db, 10, (void*)hook, 0)'],
    ['commit hook', 'sqlite3_commit_hook(db, (void*)hook, 0)'],
  ])('its %s runs during and after an async call', async (_, install) => {
    const db = withExtension(exec(open(), 'create table t(a)'), counting(install));
    for (const run of [raw.execAsync, exec]) {
      const before = one(db, 'select native()');
      await run(db, `${upTo(500)} insert into t select i from n`);
      expect(one(db, 'select native()') - before).toBeGreaterThan(install.includes('commit') ? 0 : 100);
    }
  });

  test('its progress handler stays in a worker', async () => {
    function count({ raw, data: [provider, path, sql] }) {
      const { db } = raw.load(provider).sqlite3_open(':memory:');
      raw.sqlite3_enable_load_extension(db, 1);
      raw.sqlite3_load_extension(db, path);
      raw.sqlite3_exec(db, sql);
      return raw.queryRow(raw.prepare(db, 'select native()'), [], { as: 'value' });
    }
    const path = counting('sqlite3_progress_handler(db, 10, (void*)hook, 0)');
    expect(await startWorker(count, [provider, path, `${upTo(500)} select * from n`]).result).toBeGreaterThan(100);
  });

  test('its busy handler is asked in an async call', async () => {
    const path = tempFile();
    const db = withExtension(open(path), counting('sqlite3_busy_handler(db, (void*)hook, 0)'));
    const count = raw.prepare(db, 'select native() as calls');
    exec(open(path), 'begin exclusive');
    const before = raw.queryRow(count).calls;
    expect(await outcomes([raw.execAsync(db, 'begin immediate')])).toEqual(['SQLITE_BUSY']);
    expect(raw.queryRow(count).calls).toBeGreaterThan(before);
    raw.sqlite3_finalize(count);
  });

  test("a signal stops a call although its progress handler has replaced the application's", async () => {
    const db = open();
    raw.sqlite3_progress_handler(db, 100, () => false);
    withExtension(db, counting('sqlite3_progress_handler(db, 10, (void*)hook, 0)'));
    const controller = new AbortController();
    void whenStarted(db).then(() => controller.abort('stop'));
    const call = raw.execAsync(db, `${ENDLESS} select max(i) from n`, { signal: controller.signal });
    await expect(call).rejects.toBe('stop');
  });

  test.each(['closed', 'collected'])('a connection that it keeps open warns when %s, and unlocks', async (how) => {
    const keeper = extension('static sqlite3_stmt* own;', 'return sqlite3_prepare_v2(db, "select 1", -1, &own, 0);');
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const path = tempFile();
    (() => {
      const db = exec(withExtension(engine.sqlite3_open(path).db, keeper), 'begin; create table t(a)');
      if (how === 'closed') raw.sqlite3_close_v2(db);
    })();
    await collectUntil(() => warn.mock.calls.length > 0);
    expect(warn.mock.calls).toEqual([[expect.stringContaining(`${path} stays open`), 'SqliteWarning']]);
    expect(all(exec(open(path), 'begin exclusive'), 'select * from sqlite_master')).toEqual([]);
  });
});

describe.runIf(loaders.length > 0)('a call that is stuck in an extension', () => {
  /** `native()` returns once `file` exists. The child ends in the way `how`, while an async call waits for that. */
  function whileStuck(how) {
    const [file, database] = [tempFile('release'), tempFile()];
    const path = withFunction(`while (access("${file}", F_OK)) usleep(1000);`, '#include <unistd.h>');
    async function main({ data, require }) {
      const { writeFileSync } = require('node:fs');
      async function start(data, require) {
        const raw = require('sqlite-raw');
        const { db } = raw.load(data.provider).sqlite3_open(data.database);
        raw.sqlite3_enable_load_extension(db, 1);
        raw.sqlite3_load_extension(db, data.path);
        raw.sqlite3_exec(db, 'create table t(a); begin; insert into t values (1)');
        raw.sqlite3_rollback_hook(db, () => {});
        await new Promise((resolve) => {
          raw.sqlite3_create_function(db, 'started', 0, raw.SQLITE_UTF8, resolve);
          raw.execAsync(db, 'select started(), native()');
        });
      }
      // Waits for the locks, which the stuck call gives up when it ends.
      function countAfterRelease() {
        const raw = require('sqlite-raw');
        const { db } = raw.load(data.provider).sqlite3_open(data.database);
        writeFileSync(data.file, '');
        raw.check(raw.sqlite3_exec(db, 'pragma busy_timeout = 30000; begin exclusive'));
        console.log(raw.queryRow(raw.prepare(db, 'select count(*) from t'), [], { as: 'value' }));
      }
      if (data.how === 'terminate') {
        const { Worker } = require('node:worker_threads');
        const source = `const { workerData, parentPort } = require('node:worker_threads');
          (${start})(workerData, require).then(() => parentPort.postMessage(0))`;
        const worker = new Worker(source, { eval: true, workerData: data });
        await new Promise((resolve) => worker.once('message', resolve));
        await worker.terminate();
        countAfterRelease();
        process.exit(7);
      }
      await start(data, require);
      if (data.how === 'throw') throw new Error('unrelated');
      if (data.how === 'listen') process.on('exit', countAfterRelease);
      process.exit(7);
    }
    const { child, ended } = startChild(main, { provider: loaders.at(-1).provider, path, file, database, how });
    onTestFinished(() => void child.kill('SIGKILL'));
    return ended;
  }

  // Side by side, since each waits for seconds.
  it('keeps neither the process nor a worker from ending, and rolls back if it ever returns', async () => {
    expect(await Promise.all(['exit', 'throw', 'listen', 'terminate'].map(whileStuck))).toMatchObject([
      { end: 7, stderr: '' },
      { end: 1, stderr: expect.stringContaining('unrelated') },
      { end: 7, stdout: '0\n', stderr: '' },
      { end: 7, stdout: '0\n', stderr: '' },
    ]);
  });
});
