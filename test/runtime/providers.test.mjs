import { copyFileSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { eachProvider, one, runInChild, runNode, targets, tempFile, thrownBy } from '../support/index.mjs';

const { load, ProviderError } = raw;
const [first, second] = targets.map(({ provider }) => provider);

eachProvider('an engine', ({ engine, name, open, provider }) => {
  it('knows its name, file and version', () => {
    expect(engine.name).toBe(name);
    // The library of macOS has no file, and Windows finds its own by name.
    if (process.platform === 'linux') expect(existsSync(engine.path)).toBe(true);
    expect(engine.version).toBe(one(open(), 'select sqlite_version()'));
    expect(engine.sqlite3_libversion()).toBe(engine.version);
    const [major, minor, patch] = engine.version.split('.').map(Number);
    expect(engine.sqlite3_libversion_number()).toBe(major * 1e6 + minor * 1e3 + patch);
    expect(engine.sqlite3_sourceid()).toBe(one(open(), 'select sqlite_source_id()'));
  });

  it('tells which functions it has', () => {
    expect(engine.has('sqlite3_step')).toBe(true);
    expect(engine.has('sqlite3_no_such_function')).toBe(false);
    const namesCodec = (pragma) => one(open(), `pragma ${pragma}`) !== undefined;
    expect(engine.has('sqlite3_key')).toBe(['cipher_version', 'cipher'].some(namesCodec));
  });

  it.for([
    ['sqlite3_key', ['key'], 'sqlcipher'],
    ['sqlite3_prepare_v3', ['select 1', 0], 'bundled'],
    ['sqlite3_error_offset', [], 'bundled'],
  ])('says who has %s, if it does not', ([call, args, alternative], { skip }) => {
    skip(engine.has(call), 'this engine has it');
    const error = thrownBy(() => raw[call](open(), ...args));
    expect(error).toBeInstanceOf(ProviderError);
    expect(error.code).toBe('ERR_PROVIDER_UNSUPPORTED');
    for (const part of [call, name, engine.version, alternative]) expect(error.message).toContain(part);
  });

  it('comes from plain data, whose libraries are tried in order', () => {
    expect(load(JSON.parse(JSON.stringify(provider))).path).toBe(engine.path);
    expect(load({ name: 'mine', library: [tempFile('missing.so'), engine.path] }).path).toBe(engine.path);
  });

  it('serves the top-level functions once it is chosen', () => {
    const choose = ({ raw, data }) => {
      const chosen = raw.init(data);
      const { db } = raw.sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
      const version = raw.queryRow(raw.prepare(db, 'select sqlite_version()'), [], { as: 'value' });
      return [chosen === raw.current(), chosen === raw.init({ ...data }), raw.sqlite3_libversion(), version];
    };
    expect(runInChild(choose, provider)).toEqual([true, true, engine.version, engine.version]);
  });
});

describe('loading', () => {
  it('lists each path that it tried, with the reason', () => {
    const [missing, text] = [tempFile('missing.so'), tempFile('text.so')];
    writeFileSync(text, 'no library\n'.repeat(100));
    const error = thrownBy(() => load({ name: 'mine', library: [missing, text] }));
    expect(error).toBeInstanceOf(ProviderError);
    expect(error.code).toBe('ERR_PROVIDER_LOAD');
    for (const part of ['mine', missing, text]) expect(error.message).toContain(part);
    if (process.platform === 'linux') expect(error.message).toMatch(/No such file[^]*(ELF|format)/);
  });

  it.runIf(process.platform === 'linux')('names a symbol that a library which is not SQLite lacks', () => {
    const error = thrownBy(() => load({ name: 'math', library: 'libm.so.6' }));
    expect(error.code).toBe('ERR_PROVIDER_LOAD');
    expect(error.message).toMatch(/sqlite3_\w+/);
  });

  it.each([undefined, null, 'bundled', {}, { name: 'a' }, { library: 'a' }, { name: 'a', library: [1] }])(
    'throws a TypeError for %j, which is no provider',
    (wrong) => expect(() => load(wrong)).toThrow(TypeError),
  );

  it.each([[''], [[]], [`${targets[0].engine.path}\0.old`]])('loads nothing for the library %j', (library) => {
    expect(() => load({ name: 'mine', library })).toThrow(/library|NUL|mine/);
  });
});

describe('choosing', () => {
  it.runIf(process.platform === 'linux')(
    "finds the system's SQLite after another of its name has been loaded by its path",
    () => {
      const { path } = load(raw.system);
      const twin = tempFile('libsqlite3.so.0');
      copyFileSync(path, twin);
      const loadBoth = ({ raw, data: library }) => [raw.load({ name: 'twin', library }).path, raw.current().path];
      expect(runInChild(loadBoth, twin)).toEqual([twin, path]);
    },
  );

  it('falls to system at first use', () => {
    const use = ({ raw }) => [raw.sqlite3_libversion(), raw.current().name];
    expect(runInChild(use)).toEqual([load(raw.system).version, 'system']);
  });

  it.runIf(second)('is not done by an import, a load, a failed init or an error of a loaded engine', () => {
    const chooseLate = ({ raw, data: [first, second] }) => {
      const { db } = raw.load(first).sqlite3_open_v2(':memory:', raw.SQLITE_OPEN_READWRITE);
      const attempts = [() => raw.init({ name: 'missing', library: './missing.so' }), () => raw.prepare(db, 'selec')];
      const codes = attempts.map((attempt) => {
        try {
          return attempt();
        } catch (error) {
          return error.code;
        }
      });
      raw.init(second);
      return [...codes, raw.current().name, raw.queryRow(raw.prepare(db, 'select sqlite_version() v')).v];
    };
    const expected = ['ERR_PROVIDER_LOAD', 'SQLITE_ERROR', second.name, targets[0].engine.version];
    expect(runInChild(chooseLate, [first, second])).toEqual(expected);
  });

  it.runIf(second).each(['raw.init(first)', 'raw.sqlite3_libversion()'])(
    'refuses another library after %s, and says where that was',
    (choice) => {
      const script = tempFile('first-choice.cjs');
      writeFileSync(script, `module.exports = (raw, first) => {\n${choice};\n};`);
      const chooseTwice = ({ raw, require, data: [script, first, second] }) => {
        require(script)(raw, first);
        try {
          return raw.init(second).name;
        } catch ({ code, message }) {
          return { code, message, current: raw.current().name };
        }
      };
      const { code, message, current } = runInChild(chooseTwice, [script, first, second]);
      expect([code, current]).toEqual(['ERR_PROVIDER_IN_USE', first.name]);
      for (const part of [first.name, second.name, 'first-choice.cjs:2']) expect(message).toContain(part);
    },
  );

  it.runIf(process.platform === 'linux')('takes the same library under another name and path as no change', () => {
    const link = tempFile('link.so');
    symlinkSync(targets[0].engine.path, link);
    const chooseTwice = ({ raw, data }) => (data.forEach((provider) => raw.init(provider)), raw.current().name);
    expect(runInChild(chooseTwice, [first, { name: 'link', library: link }])).toBe(first.name);
  });

  it('is shared by import and require, which give the same exports', () => {
    const differences = ({ raw, require }) => {
      const required = require('sqlite-raw');
      return Object.keys(required).filter((name) => required[name] !== raw[name]);
    };
    expect(runInChild(differences)).toEqual([]);
  });
});

describe.skipIf(process.env.SQLITE_RAW_TEST_LIBRARY)('the plugins', () => {
  const openOn = (name) => targets.find((target) => target.name === name).open();

  describe.each(['bundled', 'sqlcipher'])('%s', (name) => {
    it.each(['--import', '--require'])('is chosen by %s of its register entry', (flag) => {
      const output = runNode([flag, `@sqlite-raw/${name}/register`, '-p', `require('sqlite-raw').current().name`]);
      expect(output.trim()).toBe(name);
    });

    it('has the promised features', () => {
      const db = openOn(name);
      const features = 'FTS3 FTS4 FTS5 RTREE GEOPOLY MATH_FUNCTIONS PERCENTILE COLUMN_METADATA DBSTAT_VTAB STAT4';
      const missing = `${features} SESSION PREUPDATE_HOOK SNAPSHOT`
        .split(' ')
        .filter((feature) => !one(db, 'select sqlite_compileoption_used(?)', [`ENABLE_${feature}`]));
      expect(missing).toEqual([]);
    });
  });
});

const sqlcipher = targets.find(({ name }) => name === 'sqlcipher');
// A release's OpenSSL, which has this prefix, reads no settings. test/platforms proves that.
const readsSettings = sqlcipher && !readFileSync(sqlcipher.engine.path).includes('/nonexistent');

it.runIf(readsSettings)('throws each time for a codec that OpenSSL leaves without algorithms', () => {
  const settings = tempFile('openssl.cnf');
  writeFileSync(settings, 'openssl_conf = a\n[a]\nalg_section = b\n[b]\ndefault_properties = provider=absent\n');
  async function main({ raw, data: [provider, settings] }) {
    process.env.OPENSSL_CONF = settings;
    const engine = raw.load(provider);
    const codes = new Set();
    const calls = [
      () => engine.sqlite3_open(':memory:'),
      () => engine.openAsync(':memory:', raw.SQLITE_OPEN_READWRITE),
      () => engine.sqlite3_initialize(),
      () => engine.sqlite3_sleep(0),
      () => engine.sqlite3changegroup_new(),
    ];
    for (const call of calls)
      codes.add(
        await Promise.resolve()
          .then(call)
          .catch(({ code }) => code),
      );
    return [...codes];
  }
  expect(runInChild(main, [sqlcipher.provider, settings])).toEqual(['ERR_PROVIDER_LOAD']);
});
