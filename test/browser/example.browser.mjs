// examples/browser, as Vite builds and serves it with no configuration.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as raw from 'sqlite-raw';
import { build, createServer, preview } from 'vite';
import { expect, it, onTestFinished } from 'vitest';
import { tempDir, tempFile } from '../support/cleanup.mjs';
import { startBrowser } from './site.mjs';

const root = join(import.meta.dirname, '../../examples/browser');
const browser = await startBrowser();
const LOOPBACK = { host: '127.0.0.1', port: 0 };

async function visit(server) {
  onTestFinished(() => server.close());
  const page = await browser.open({ origin: server.resolvedUrls.local[0] });
  const says = (text) => page.locator('#status', { hasText: text }).waitFor();
  const run = (sql) =>
    page
      .getByLabel('SQL')
      .fill(sql)
      .then(() => page.getByText('Run', { exact: true }).click());
  await says('Ready');
  return { page, says, run, cells: () => page.locator('td').allTextContents() };
}

/** A file from a native SQLite. */
function planets() {
  const path = tempFile('planets.db');
  const { db } = raw.check(raw.sqlite3_open(path));
  raw.exec(
    db,
    `pragma page_size = 1024; pragma journal_mode = wal; create table planet(name, moons);
    insert into planet values ('Earth', 1), ('<b>Mars</b>', 2); create table "zone ""x"""(a)`,
  );
  raw.sqlite3_close(db);
  return path;
}

it('opens a file, runs SQL, and has the rows after a reload', async () => {
  const settings = { root, logLevel: 'error', build: { outDir: tempDir() }, preview: LOOPBACK };
  await build(settings);
  const { page, says, run, cells } = await visit(await preview(settings));
  await page.locator('#file').setInputFiles(planets());
  await says('Opened planets.db · 2 rows');
  await run(`insert into planet values ('Venus', null); -- new`);
  await says('1 row changed');
  await run('selec');
  await says('syntax error');

  const notes = tempFile('notes.txt');
  writeFileSync(notes, 'not a database\n'.repeat(100));
  page.once('dialog', (dialog) => dialog.accept());
  await page.locator('#file').setInputFiles(notes);
  await says('file is not a database');

  await page.reload();
  await says('Found 2 tables');
  await page.getByRole('button', { name: 'zone "x"' }).click();
  await says('0 rows');
  await page.getByRole('button', { name: 'planet' }).click();
  await says('3 rows');
  expect(await cells()).toEqual(['Earth', '1', '<b>Mars</b>', '2', 'Venus', 'NULL']);
  const screenshots = join(root, '../../build');
  mkdirSync(screenshots, { recursive: true });
  await page.screenshot({ path: join(screenshots, 'example-browser.png') });

  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByText('Download', { exact: true }).click(),
  ]);
  const { db } = raw.sqlite3_open(':memory:');
  raw.check(raw.sqlite3_deserialize(db, 'main', readFileSync(await download.path())), db);
  expect(raw.queryRow(raw.prepare(db, 'select count(*) n from planet'))).toEqual({ n: 3 });
});

it("runs on Vite's development server", async () => {
  const server = await createServer({ root, logLevel: 'error', cacheDir: tempDir(), server: LOOPBACK });
  const { page, says } = await visit(await server.listen());
  await page.getByLabel('SQL').press('Control+Enter');
  await says('1 row · 1 row changed');
});
