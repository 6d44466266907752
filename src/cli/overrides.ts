// How each package manager is told to give all packages the same replacement. Each ignores another's way in silence.
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { upFrom } from './project.js';

interface Manager {
  name: string;
  /** What it leaves in the root of a project or workspace. */
  traces: string[];
  /** The file in that root where it reads overrides. */
  file: string;
  override(name: string, spec: string): string;
  /** What to do after that, if installing again is not enough. */
  reinstall?(name: string): string;
}

function inJson(field: string): Manager['override'] {
  return (name, spec) => `"${field}": { "${name}": ${JSON.stringify(spec)} }`;
}

const MANAGERS: readonly Manager[] = [
  {
    name: 'npm',
    traces: ['package-lock.json', 'node_modules/.package-lock.json'],
    file: 'package.json',
    override: inJson('overrides'),
    // Of an alias it checks only the version, so it keeps an original that is in the range.
    reinstall: (name) =>
      `Then delete node_modules, take every ".../node_modules/${name}" out of package-lock.json, and run: npm install`,
  },
  {
    name: 'pnpm',
    traces: ['pnpm-lock.yaml', 'node_modules/.modules.yaml'],
    file: 'pnpm-workspace.yaml',
    override: (name, spec) => `overrides:\n  ${name}: '${spec.replaceAll("'", "''")}'`,
  },
  { name: 'yarn', traces: ['yarn.lock'], file: 'package.json', override: inJson('resolutions') },
  { name: 'bun', traces: ['bun.lock', 'bun.lockb'], file: 'package.json', override: inJson('overrides') },
];

/** The newest trace decides, since a project that has changed managers may still have the old lock file. */
function managerOf(project: string): { manager: Manager; root: string } {
  for (const root of upFrom(project)) {
    const lastRun = ({ traces }: Manager): number =>
      Math.max(...traces.map((trace) => statSync(join(root, trace), { throwIfNoEntry: false })?.mtimeMs ?? -1));
    const [manager] = MANAGERS.filter((each) => lastRun(each) >= 0).sort((a, b) => lastRun(b) - lastRun(a));
    if (manager) return { manager, root };
  }
  return { manager: MANAGERS[0], root: project };
}

/** The steps after which every package that imports `name` gets what the folder `project` gets by `spec`. */
export function howToOverride(project: string, name: string, spec: string): string {
  const { manager, root } = managerOf(project);
  // In a workspace, the managers disagree on where a relative path starts.
  const target =
    root === project ? spec : spec.replace(/^file:(.*)/, (_, path: string) => `file:${resolve(project, path)}`);
  return [
    `Add this to ${join(root, manager.file)}:`,
    manager.override(name, target),
    manager.reinstall?.(name) ?? `Then run: ${manager.name} install`,
  ].join('\n');
}
