// The code in the README, the docs and the doc comments compiles against the built declarations, and runs in an empty
// folder.
// A block after the line `<!-- not run: reason -->` is left out.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { afterAll, describe, expect, it } from 'vitest';
import { runNode } from '../support/index.mjs';
import { hasWasm } from '../support/wasm/built.mjs';

const root = fileURLToPath(new URL('../..', import.meta.url));
const read = (page) => ({ page, text: readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n') });
const filesIn = (folder, extension) =>
  readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`);
const pages = ['README.md', 'CONTRIBUTING.md', ...filesIn('docs', '.md')].map(read);
/** The source files, without the margin of their doc comments. */
const sources = filesIn('src', '.ts')
  .map(read)
  .map(({ page, text }) => ({ page, text: text.replace(/^ +\*( |$)/gm, '') }));

const workspace = mkdtempSync(join(tmpdir(), 'sqlite-raw-docs-'));
symlinkSync(join(root, 'node_modules'), join(workspace, 'node_modules'), 'junction');
afterAll(() => rmSync(workspace, { recursive: true }));

const blocks = [...pages, ...sources].flatMap(({ page, text }) =>
  [...text.matchAll(/(<!-- not run: .+ -->\n+)?^```(ts|js)\n([^]*?)^```/gm)]
    .filter(([, isLeftOut, , code]) => !isLeftOut && (hasWasm || !code.includes('@sqlite-raw/wasm')))
    .map(({ 2: language, 3: code, index }) => {
      const name = `${page}:${text.slice(0, index).split('\n').length}`;
      const folder = join(workspace, name.replace(/\W/g, '-'));
      const file = join(folder, `example.${/^import /m.test(code) ? 'm' : 'c'}${language}`);
      mkdirSync(folder);
      writeFileSync(file, code);
      return { name, folder, file };
    }),
);

describe('the code in the docs', () => {
  const program = ts.createProgram(
    blocks.map(({ file }) => file),
    {
      noEmit: true,
      strict: true,
      checkJs: true,
      allowJs: true,
      skipLibCheck: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.Node20,
      lib: ['lib.esnext.d.ts'],
      types: ['node'],
      typeRoots: [join(root, 'node_modules/@types')],
    },
  );

  it('is found', () => expect(blocks.length).toBeGreaterThan(10));

  it('opens each area of the API', () => {
    const isShown = (area) => blocks.some(({ name }) => name.startsWith(`src/api/${area}/index.ts:`));
    expect(readdirSync(join(root, 'src/api')).filter((area) => !isShown(area))).toEqual([]);
  });

  it('shows each helper and each async call in its own doc comment', () => {
    const lists = read('src/index.ts').text.matchAll(/^export \{([^}]*)\} from '\.\/(?:helpers|async)\//gm);
    const names = [...lists].flatMap(([, list]) => list.match(/\b(?!type\b)[a-z]\w*/g));
    const example = (name) => new RegExp(`^@example\n((?!\\*/)[^])*\\*/\nexport (async )?function ${name}\\b`, 'm');
    expect(names.length).toBeGreaterThan(20);
    expect(names.filter((name) => !sources.some(({ text }) => example(name).test(text)))).toEqual([]);
  });

  it.each(blocks)('compiles and runs: $name', ({ folder, file }) => {
    const source = program.getSourceFile(file);
    const faults = ts.getPreEmitDiagnostics(program, source);
    expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
    const script = file.replace(/ts$/, 'js');
    writeFileSync(script, ts.transpile(source.text, { target: ts.ScriptTarget.ES2022 }, file));
    let output = ` ${runNode([script], { cwd: folder })} `.replace(/\s+/g, ' ');
    // A comment after a console.log shows what it prints. They must come whole, and in their order.
    for (const [, shown] of source.text.matchAll(/^ *console\.log\(.*\); \/\/ (.+)$/gm)) {
      expect(output).toContain(` ${shown} `);
      output = output.slice(output.indexOf(` ${shown} `) + shown.length + 1);
    }
  });
});

describe('the links in the docs', () => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  it.each(pages)('lead somewhere from $page', ({ page, text }) => {
    const broken = [...text.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(root, dirname(page), path) : join(root, page);
      return !existsSync(target) || (anchor && !anchorsOf(readFileSync(target, 'utf8')).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  it('reach every page from the README', () => {
    const others = pages.slice(1).map(({ page }) => page);
    expect(others.filter((page) => !pages[0].text.includes(`(${page})`))).toEqual([]);
  });
});
