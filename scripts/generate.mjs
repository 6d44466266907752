// Writes src/generated/ from sqlite3.h and the addon's headers, and SQLite's constants for the addon.
// With --check it writes nothing, and fails if one of them is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { root } from './build/process.mjs';
import { engineSources } from './engine-sources.mjs';
import { forwardedTypes } from './forwarded-types.mjs';

/** Macros that describe one build of SQLite, and so would be wrong for the engine in use. */
const OF_THE_BUILD = new Set(['SQLITE_VERSION_NUMBER', 'SQLITE_THREADSAFE', 'SQLITE_WASI']);

/**
 * Every integer constant of a header, in order.
 * @param {string} header
 */
function readConstants(header) {
  /** @type {Map<string, number>} */
  const constants = new Map();
  const code = header.replace(/\/\*[^]*?\*\//g, '');
  for (const [, name, definition] of code.matchAll(/^#\s*define\s+(SQLITE_\w+)[ \t]+(\S.*)$/gm)) {
    const text = definition.replace(/\s/g, '');
    const extended = /^\((\w+)\|\((\d+)<<8\)\)$/.exec(text);
    const value = extended ? Number(constants.get(extended[1])) + 256 * Number(extended[2]) : Number(text);
    const resolved = constants.get(text) ?? value;
    if (Number.isInteger(resolved) && !OF_THE_BUILD.has(name)) constants.set(name, resolved);
  }
  return [...constants];
}

/**
 * The constants of a header's namespace as TypeScript. Each becomes a literal, which the bundler then writes into the
 * code that uses it.
 * @param {string} header
 */
function translate(header) {
  const declarations = String(/namespace raw::\w+ \{\n([^]*)\n\n\}/.exec(read(header))?.[1]);
  /** @type {Record<string, number>} */
  const values = {};
  const translated = declarations.replace(/constexpr int (\w+) = ([^;]+); */g, (whole, name, expression) => {
    values[name] = runInNewContext(expression, values);
    return `export const ${name} = ${values[name]};${whole.endsWith(' ') ? ' ' : ''}`;
  });
  return [
    notice(header),
    translated.replace(
      /constexpr .* (\w+)\[\] = \{([^}]*)\};/g,
      (_, name, texts) => `export const ${name} = [${texts.replaceAll('"', "'").replace(/\s+/g, ' ')}];`,
    ),
  ];
}

/** @param {string} file */
const read = (file) => readFileSync(join(root, file), 'utf8');

/** @param {string} source */
const notice = (source) => `// Generated from ${source} by scripts/generate.mjs. Do not edit.`;

const constants = readConstants(readFileSync(join(engineSources('bundled'), 'sqlite3.h'), 'utf8'));
// The header lists the result codes first, and the flags for opening next.
const codes = constants.slice(
  0,
  constants.findIndex(([name]) => name.startsWith('SQLITE_OPEN_')),
);

const files = {
  'src/generated/constants.ts': [
    notice('sqlite3.h'),
    ...constants.map(([name, value]) => `export const ${name} = ${value};`),
  ],
  'src/generated/codes.ts': [
    notice('sqlite3.h'),
    'export const CODE_NAMES = {',
    ...codes.map(([name, value]) => `  ${value}: '${name}',`),
    '} as const;',
  ],
  'src/generated/layout.ts': translate('native/bridge/layout.h'),
  'src/generated/forwarded.ts': [
    notice('native/sqlite/symbols.h'),
    '/** The number by which native code knows a handle. One of a known kind cannot be given for another. */',
    'export type Slot<Kind = string> = number & { readonly kind?: Kind };',
    ...['Engine', 'Connection', 'Statement', 'Other'].map((kind) => `export type ${kind}Slot = Slot<'${kind}'>;`),
    "/** A value's owner and index in one number: see VALUES_PER_SLOT. */",
    "export type ValueName = Slot<'Value'>;",
    'export interface Forwarded {',
    ...forwardedTypes(read('native/sqlite/symbols.h')),
    '}',
  ],
  'src/generated/key-names.ts': translate('native/sqlite/key_names.h'),
  'src/generated/quirks.ts': translate('native/sqlite/quirks.h'),
  'native/sqlite/constants.generated.h': [
    notice('sqlite3.h'),
    '#pragma once\n',
    ...constants.map(([name, value]) => `constexpr int ${name} = ${value};`),
  ],
};

for (const [file, lines] of Object.entries(files)) {
  const path = join(root, file);
  const text = `${lines.join('\n')}\n`;
  if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${file} is out of date. Run: node scripts/generate.mjs`);
    process.exitCode = 1;
  } else {
    writeFileSync(path, text);
    console.log(`Wrote ${file}`);
  }
}
