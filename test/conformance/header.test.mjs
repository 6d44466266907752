// Holds the package to sqlite3.h: what is bound, how it is declared, and where it is documented and tested.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as raw from 'sqlite-raw';
import { describe, expect, it } from 'vitest';
import { engineSources } from '../../scripts/engine-sources.mjs';
import { readReference } from '../../scripts/reference.mjs';

const root = fileURLToPath(new URL('../..', import.meta.url));
const read = (...path) => readFileSync(join(root, ...path), 'utf8');
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const namesIn = (text) => new Set(text.match(/\bsqlite3\w+/g));
const declaredIn = (text) => matches(text, /^SQLITE_API[^;(]*?\b(sqlite3\w+)\s*\(/gm);

const header = readFileSync(join(engineSources('bundled'), 'sqlite3.h'), 'utf8');
const declared = declaredIn(header);
const exported = Object.keys(raw).filter((name) => name.startsWith('sqlite3'));
const KEY_FUNCTIONS = ['sqlite3_key', 'sqlite3_key_v2', 'sqlite3_rekey', 'sqlite3_rekey_v2'];

/** The functions in the first column of a page's tables, in rows whose last column says something. */
function listedIn(page) {
  const rows = read('docs', page).match(/^\|.*\|$/gm);
  const cells = rows.map((row) => row.split('|').slice(1, -1)).filter((row) => row.at(-1).trim() !== '');
  return [...namesIn(cells.map(([first]) => first).join())];
}

describe('the functions of sqlite3.h', () => {
  it('are each either exported, or listed in docs/not-bound.md with a reason', () => {
    expect(declared.length).toBeGreaterThan(350);
    expect(listedIn('not-bound.md').sort()).toEqual([...new Set(declared)].filter((name) => !(name in raw)).sort());
  });

  it('give their names to all exports but those for keys, 200 at least', () => {
    expect(exported.filter((name) => !declared.includes(name)).sort()).toEqual(KEY_FUNCTIONS);
    expect(exported.length).toBeGreaterThanOrEqual(200);
  });

  it.runIf(process.env.SQLITE_RAW_TEST_DATA)('include those of SQLitePCL.raw that make sense in JavaScript', () => {
    const theirs = namesIn(readFileSync(join(process.env.SQLITE_RAW_TEST_DATA, 'sqlitepcl-raw-functions.txt'), 'utf8'));
    const leftOut = 'bind_text16 free malloc malloc64 profile trace user_data win32_set_directory'.split(' ');
    expect([...theirs].filter((name) => !(name in raw)).sort()).toEqual(leftOut.map((name) => `sqlite3_${name}`));
  });
});

describe('each exported function', () => {
  const readAll = (folder, isWanted) =>
    readdirSync(join(root, folder), { recursive: true })
      .filter(isWanted)
      .map((file) => read(folder, file));

  /** sqlite.org has a page for each section of the header, named after its first function in alphabetical order. */
  function pageOf(name) {
    if (KEY_FUNCTIONS.includes(name)) {
      return `https://www.zetetic.net/sqlcipher/sqlcipher-api/#${name.replace('_v2', '')}`;
    }
    const [first] = sections.find((names) => names.includes(name)).sort();
    return `https://sqlite.org/${first.startsWith('sqlite3_') ? first.replace('sqlite3_', 'c3ref/') : `session/${first}`}.html`;
  }
  // The function for CEROD has no section of its own, and no page.
  const sections = header.split('CAPI3REF:').map((text) => declaredIn(text.split('#ifdef SQLITE_ENABLE_CEROD')[0]));

  it('has a doc comment that ends with the link to its page', () => {
    const declarations = readAll('dist/types/api', (file) => file.endsWith('.d.ts')).join('\n');
    const documented = /\/\*\*\n \* [^@](?:(?!\*\/)[^])*@see (\S+)\n \*\/\nexport declare \w+ (\w+)/g;
    const links = new Map([...declarations.matchAll(documented)].map(([, link, name]) => [name, link]));
    const wrong = exported.filter((name) => links.get(name) !== pageOf(name));
    expect(wrong.map((name) => `${name}: ${pageOf(name)}`)).toEqual([]);
  });

  it('is described in the API reference, which has no others', async () => {
    const { project } = await readReference();
    const functions = project.getChildByName(['sqlite-raw']).children.filter(({ name }) => name.startsWith('sqlite3'));
    const described = functions.filter((each) => (each.comment ?? each.signatures[0].comment).summary.length > 0);
    expect(described.map(({ name }) => name).sort()).toEqual(exported.toSorted());
  });

  it('is named in a test, whole or as a row of a table that completes its prefix', () => {
    const tests = readAll(
      'test',
      (file) => /\.test\.mjs$|^support\Wchanges/.test(file) && !/^(install|stress)|header/.test(file),
    );
    const composedIn = (text) =>
      matches(text, /`(sqlite3\w+_)\$\{/g).flatMap((prefix) => matches(text, /'(\w+)'/g).map((end) => prefix + end));
    const named = new Set(tests.flatMap((text) => [...namesIn(text), ...composedIn(text)]));
    expect(exported.filter((name) => !named.has(name))).toEqual([]);
  });
});

it('declares in binding.ts the functions that native/api/ writes by hand, and no others', () => {
  const sources = readdirSync(join(root, 'native/api')).map((file) => read('native/api', file));
  const added = matches(sources.join(), /\b(?:Function|Operation)<[^"]*>\("(\w+)"/g);
  expect(matches(read('src/core/bridge/binding.ts'), /^ {2}(\w+)(?:<\w+>)?\(/gm).sort()).toEqual(added.sort());
});

const compiler = process.env.CXX ?? 'c++';

describe.skipIf(process.platform === 'win32')('the C++ compiler', () => {
  /** The compiler's complaints about some code that sees an engine's header and the addon's own declarations. */
  function complaints(engine, code) {
    const features = ['HAS_CODEC', 'ENABLE_SESSION', 'ENABLE_PREUPDATE_HOOK', 'ENABLE_NORMALIZE'].map(
      (name) => `-DSQLITE_${name}`,
    );
    const paths = [engineSources(engine), join(root, 'native')].map((folder) => `-I${folder}`);
    const includes = ['<cstddef>', '<type_traits>', '"sqlite3.h"', '"sqlite/structs.h"'].map(
      (name) => `#include ${name}\n`,
    );
    const args = ['-std=c++17', '-fsyntax-only', '-xc++', ...features, ...paths, '-'];
    const input = `${includes.join('')}using namespace raw;\n${code}\n`;
    const { error, status, stderr } = spawnSync(compiler, args, { input, encoding: 'utf8' });
    if (error) throw error;
    return status === 0 ? '' : stderr;
  }

  const SIGNATURE = '#define SAME(name, ...) static_assert(std::is_same_v<decltype(name), __VA_ARGS__>, #name);\n';

  it("finds each signature of native/sqlite/symbols.h in SQLite's header, or for keys in SQLCipher's", () => {
    const table = read('native/sqlite/symbols.h');
    const rows = [...table.matchAll(/^ {2}X\((\w+),((?:(?!\n {2}X\(|\n\n)[^])*)/gm)];
    expect(rows).toHaveLength(table.match(/\bX\(sqlite3/g).length);
    const checks = (forKeys) =>
      rows
        .filter(([, name]) => KEY_FUNCTIONS.includes(name) === forKeys)
        .map(([, name, rest]) => `SAME(${name},${rest.replaceAll('\\', '')}`);
    expect(complaints('bundled', SIGNATURE + checks(false).join('\n'))).toBe('');
    expect(complaints('sqlcipher', SIGNATURE + checks(true).join('\n'))).toBe('');
  });

  it('rejects a wrong signature', () => {
    expect(complaints('bundled', `${SIGNATURE}SAME(sqlite3_changes64, int(sqlite3*))`)).toContain('sqlite3_changes64');
  });

  const STRUCTS = {
    File: 'sqlite3_file',
    IoMethods: 'sqlite3_io_methods',
    Vfs: 'sqlite3_vfs',
    IndexConstraint: 'sqlite3_index_info::sqlite3_index_constraint',
    IndexOrderBy: 'sqlite3_index_info::sqlite3_index_orderby',
    IndexConstraintUsage: 'sqlite3_index_info::sqlite3_index_constraint_usage',
    IndexInfo: 'sqlite3_index_info',
    Vtab: 'sqlite3_vtab',
    VtabCursor: 'sqlite3_vtab_cursor',
    Module: 'sqlite3_module',
    TokenizerMethods: 'fts5_tokenizer',
    Fts5Api: 'fts5_api',
  };
  /** Those of which structs.h has only the start. */
  const STARTS = ['Vfs', 'Fts5Api'];
  /** `InC<T>` is a type of structs.h with SQLite's own structures in it. */
  const TRANSLATION = `
    template <class T> struct C { using type = T; };
    template <class T> using InC = typename C<T>::type;
    template <class T> struct C<T*> { using type = InC<T>*; };
    template <class T> struct C<const T> { using type = const InC<T>; };
    template <class R, class... A> struct C<R(A...)> { using type = InC<R>(InC<A>...); };
    ${Object.entries({ ...STRUCTS, Tokenizer: 'Fts5Tokenizer' })
      .map(([ours, theirs]) => `template <> struct C<abi::${ours}> { using type = ${theirs}; };`)
      .join('\n')}`;

  it("finds each structure of native/sqlite/structs.h laid out as in SQLite's header", () => {
    const structs = [...read('native/sqlite/structs.h').matchAll(/^struct (\w+) \{\n([^}]*)\};/gm)];
    expect(structs.map(([, name]) => name).sort()).toEqual(Object.keys(STRUCTS).sort());
    const claims = structs.flatMap(([, name, body]) => {
      const [ours, theirs] = [`abi::${name}`, STRUCTS[name]];
      const members = body
        .split(';')
        .slice(0, -1)
        .flatMap((member) => {
          const field = /\(\*(\w+)\)/.exec(member)?.[1] ?? /(\w+)$/.exec(member)[1];
          const offset = `offsetof(${ours}, ${field}) == offsetof(${theirs}, ${field})`;
          const isPlaceholder = /^\s*void\* x/.test(member);
          return isPlaceholder
            ? [offset]
            : [offset, `std::is_same_v<InC<decltype(${ours}::${field})>, decltype(${theirs}::${field})>`];
        });
      return [...members, `sizeof(${ours}) ${STARTS.includes(name) ? '<' : '=='} sizeof(${theirs})`];
    });
    expect(complaints('bundled', TRANSLATION + claims.map((claim) => `static_assert(${claim});`).join('\n'))).toBe('');
  });
});
