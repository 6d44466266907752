// Finds the packages that an adapter was meant for and that still load the binding which it replaces. Such a package
// has a SQLite of its own, which gets no key and writes plaintext.
import { howToOverride } from './overrides.js';
import { type Import, importsIn, ownDependencies, type Package, packageAt } from './project.js';
import type { AdapterReport } from './report.js';

/** The adapter that replaces each package. */
const ADAPTERS: Readonly<Record<string, string>> = {
  'better-sqlite3': '@sqlite-raw/better-sqlite3',
  sqlite3: '@sqlite-raw/sqlite3',
};

function examineAdapter(project: Package, imports: Import[], original: string, adapter: string): AdapterReport {
  const isAdapter = ({ gets }: Import): boolean => gets.manifest.name === adapter;
  const label = ({ manifest: { name, version } }: Package): string => [name, version].filter(Boolean).join('@');
  const importers = (list: Import[]): string[] =>
    [...new Set(list.map(({ from }) => (from === project ? '(this project)' : label(from))))].sort();

  const ofOriginal = imports.filter(({ name }) => name === original);
  const usedBy = importers(ofOriginal.filter(isAdapter));
  const bypassedBy = importers(ofOriginal.filter((each) => !isAdapter(each)));
  // A library that has the adapter for itself says nothing about what the project wants.
  const own = [...ofOriginal, ...imports].find((each) => each.from === project && isAdapter(each));
  const inUse = own !== undefined || usedBy.length > 0;
  const report = { name: adapter, replaces: original, ok: true, inUse, usedBy, bypassedBy };
  if (!inUse || bypassedBy.length === 0) return report;

  const asked = (own && ownDependencies(project)[own.name]) ?? 'latest';
  const spec = /[:/]/.test(asked) ? asked : `npm:${adapter}@${asked}`;
  const message = [
    `Another ${original} is loaded in its place, whose own SQLite is given no key and writes plaintext.`,
    ...(own?.name === original ? [] : [`Put "${original}": ${JSON.stringify(spec)} into the project's dependencies.`]),
    howToOverride(project.dir, original, spec),
  ].join('\n');
  return { ...report, ok: false, error: { code: 'ERR_ADAPTER_BYPASSED', message } };
}

/** A report for each adapter that the current project has, or whose original it has. */
export function examineAdapters(): AdapterReport[] {
  const project = packageAt(process.cwd());
  const imports = importsIn(project);
  return Object.entries(ADAPTERS)
    .map(([original, adapter]) => examineAdapter(project, imports, original, adapter))
    .filter(({ inUse, bypassedBy }) => inUse || bypassedBy.length > 0);
}
