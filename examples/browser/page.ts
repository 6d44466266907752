// The page: it sends SQL and files to the worker, and shows what comes back.
import type { SqlValue } from 'sqlite-raw';
import type { Methods, Outcome } from './worker.js';

const FIRST_SCRIPT = `create table if not exists visit(id integer primary key, at text, lucky_number int);
insert into visit(at, lucky_number) values (datetime('now', 'localtime'), abs(random()) % 100);
select * from visit order by id desc;`;

const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });

type Arguments<Name extends keyof Methods> = Parameters<Methods[Name]> extends [unknown, ...infer Rest] ? Rest : never;

function ask<Name extends keyof Methods>(method: Name, ...args: Arguments<Name>): Promise<ReturnType<Methods[Name]>> {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ method, args }, [port2]);
  return new Promise((resolve, reject) => {
    worker.onerror = () => reject(new Error('The worker could not start'));
    port1.onmessage = ({ data }) => ('error' in data ? reject(new Error(data.error)) : resolve(data.value));
  });
}

const byId = <Kind extends HTMLElement>(id: string) => document.getElementById(id) as Kind;
const editor = byId<HTMLFormElement>('editor');
const sql = byId<HTMLTextAreaElement>('sql');
const picker = byId<HTMLInputElement>('file');

/** Strings become text, never markup. */
function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

const count = (number: number, noun: string) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
const isNumber = (value: SqlValue) => typeof value === 'number' || typeof value === 'bigint';

function cell(value: SqlValue, className: string): HTMLElement {
  if (value === null) return element('td', `${className} special`, 'NULL');
  if (value instanceof Uint8Array) return element('td', `${className} special`, count(value.length, 'byte'));
  return element('td', className, String(value));
}

function showRows({ columns, rows, isCut, changes, isInTransaction }: Outcome): string {
  const classes = columns.map((_, i) => (rows.some((row) => isNumber(row[i])) ? 'number' : ''));
  const titles = columns.map((name, i) => element('th', classes[i], name));
  const lines = rows.map((row) => element('tr', '', ...row.map((value, i) => cell(value, classes[i]))));
  if (columns.length > 0)
    byId('rows').append(element('thead', '', element('tr', '', ...titles)), element('tbody', '', ...lines));
  const facts = [
    columns.length > 0 && `${isCut ? 'The first ' : ''}${count(rows.length, 'row')}`,
    changes > 0 && `${count(changes, 'row')} changed`,
    isInTransaction && 'Not saved until COMMIT',
  ];
  return facts.filter(Boolean).join(' · ') || 'Done';
}

function browse(table: string): Promise<string> {
  sql.value = `select * from "${table.replaceAll('"', '""')}";`;
  return runScript();
}

function runScript(): Promise<string> {
  localStorage.setItem('sql', sql.value);
  byId('rows').replaceChildren();
  return ask('run', sql.value).then(showRows);
}

async function showTables(): Promise<void> {
  const link = (name: string) => Object.assign(element('button', '', name), { onclick: () => act(() => browse(name)) });
  byId('tables').replaceChildren(...(await ask('tables')).map((name) => element('li', '', link(name))));
}

let isBusy = false;

/** Does one thing at a time, and shows its message or its error. */
async function act(action: () => Promise<string>): Promise<void> {
  if (isBusy) return;
  isBusy = true;
  const status = Object.assign(byId('status'), { className: '', textContent: 'Working…' });
  try {
    status.textContent = await action().finally(showTables);
    for (const controls of document.querySelectorAll('fieldset')) controls.disabled = false;
  } catch (error) {
    Object.assign(status, { className: 'wrong', textContent: (error as Error).message });
  }
  isBusy = false;
}

async function openFile(file: File): Promise<string> {
  const hasTables = (await ask('tables')).length > 0;
  if (hasTables && !confirm(`Replace the database in this browser with ${file.name}?`)) return 'Nothing was replaced';
  await ask('importDatabase', await file.arrayBuffer());
  const [first] = await ask('tables');
  byId('rows').replaceChildren();
  return `Opened ${file.name} · ${first === undefined ? 'No tables' : await browse(first)}`;
}

async function download(): Promise<string> {
  const bytes = await ask('exportDatabase');
  const href = URL.createObjectURL(new Blob([bytes]));
  Object.assign(document.createElement('a'), { href, download: 'database.sqlite' }).click();
  URL.revokeObjectURL(href);
  return `Downloaded ${count(bytes.length, 'byte')}`;
}

editor.onsubmit = (event) => (event.preventDefault(), act(runScript));
sql.onkeydown = ({ key, ctrlKey, metaKey }) => {
  if (key === 'Enter' && (ctrlKey || metaKey)) editor.requestSubmit();
};
byId('open').onclick = () => picker.click();
byId('save').onclick = () => act(download);
picker.onchange = () => {
  const [file] = picker.files ?? [];
  picker.value = '';
  if (file) void act(() => openFile(file));
};

// The last script is not run again, since it may write.
sql.value = localStorage.getItem('sql') ?? FIRST_SCRIPT;
void act(async () => {
  const tables = await ask('tables');
  return tables.length > 0 ? `Found ${count(tables.length, 'table')} from your last visit` : 'Ready';
});
