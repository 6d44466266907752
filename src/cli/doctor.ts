// The command `sqlite-raw doctor`. It must run where the core cannot load, so it requires that only when it is ready
// to report the failure.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { findBinary } from '../host/node/find-binary.js';
import type * as Core from '../index.js';
import { platformName } from '../host/node/platform.js';
import { examineAdapters } from './adapters.js';
import { examine } from './examine.js';
import { findProvider, PLUGINS, resolvePlugin } from './find-provider.js';
import { formatReport, problemOf, type ProviderReport, type Report } from './report.js';

/** Names the provider that a child process is to examine. */
const CHILD = 'SQLITE_RAW_DOCTOR_PROVIDER';

const requireOwn = createRequire(__filename);
const loadCore = () => requireOwn('./index.js') as typeof Core;
export const { version } = requireOwn('../package.json') as { version: string };

function examineHere(word: string): ProviderReport {
  try {
    const raw = loadCore();
    return examine(raw, findProvider(word, raw.system));
  } catch (error) {
    return { name: word, ok: false, error: problemOf(error) };
  }
}

/** In a process of its own, because loading a damaged library can kill one. */
function examineApart(word: string): ProviderReport {
  const env = { ...process.env, [CHILD]: word };
  const child = spawnSync(process.execPath, [...process.execArgv, __filename, 'doctor'], {
    env,
    encoding: 'utf8',
    timeout: 60_000,
  });
  try {
    // The last line, since a library may print too.
    return JSON.parse(child.stdout.trimEnd().split('\n').at(-1) ?? '') as ProviderReport;
  } catch {
    const ending = child.error?.message ?? child.signal ?? `exit code ${child.status}`;
    const message = `Loading or using it ended the process (${ending}). The file may be damaged: install or build it again.`;
    return { name: word, ok: false, error: { code: 'ERR_PROVIDER_LOAD', message } };
  }
}

function examineAddon(): Report['addon'] {
  const { path } = findBinary('sqlite-raw');
  try {
    loadCore();
    return { ok: true, path };
  } catch (error) {
    return { ok: false, path, error: problemOf(error) };
  }
}

function diagnose(word: string | undefined): Report {
  const adapters = word === undefined ? examineAdapters() : [];
  const addon = examineAddon();
  const words = word === undefined ? ['system', ...PLUGINS.filter((name) => resolvePlugin(name))] : [word];
  const providers = addon.ok ? words.map(examineApart) : [];
  // An application that has a plugin does not need the system's SQLite.
  const needed = providers.length > 1 ? providers.slice(1) : providers;
  const ok = [addon, ...needed, ...adapters].every((each) => each.ok);
  const name = ['bun', 'deno', 'electron'].find((each) => each in process.versions) ?? 'node';
  const runtime = `${name} ${process.versions[name]}`;
  return { ok, version, platform: platformName(), runtime, addon, providers, adapters };
}

/** @returns Whether all is well. */
export function doctor(word: string | undefined, json: boolean | undefined): boolean {
  const childWord = process.env[CHILD];
  if (childWord) {
    console.log(`\n${JSON.stringify(examineHere(childWord))}`);
    return true;
  }
  const report = diagnose(word);
  console.log(json ? JSON.stringify(report, null, 2) : formatReport(report));
  return report.ok;
}
