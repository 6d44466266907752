// The command `sqlite-raw doctor`. It must run where the core cannot load, so it requires that only when it is ready
// to report the failure.
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findBinary } from '../host/node/find-binary.js';
import type * as Core from '../index.js';
import { platformName } from '../host/node/platform.js';
import { examineAdapters } from './adapters.js';
import { CHECK_NAMES, runCheck } from './check.js';
import { answer, askChild, taskFromParent, type Task } from './child.js';
import { examine } from './examine.js';
import { findProvider, PLUGINS, resolvePlugin } from './find-provider.js';
import { formatReport, problemOf, type CheckReport, type ProviderReport, type Report } from './report.js';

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

/** Does what a parent has asked for. */
async function serve({ word, checks }: Task): Promise<void> {
  if (!checks) return answer(examineHere(word));
  const raw = loadCore();
  const engine = raw.load(findProvider(word, raw.system));
  for (const name of checks.names) answer(await runCheck(name, raw, engine, checks.folder));
}

function examineApart(word: string): ProviderReport {
  const { answers, ending } = askChild<ProviderReport>({ word });
  const message = `Loading or using it ended the process (${ending}). The file may be damaged: install or build it again.`;
  return answers[0] ?? { name: word, ok: false, error: { code: 'ERR_PROVIDER_LOAD', message } };
}

/** A check that ends its process has failed, and a new process goes on with the next. */
function checkApart(word: string): CheckReport[] {
  const reports: CheckReport[] = [];
  const folder = mkdtempSync(join(tmpdir(), 'sqlite-raw-doctor-'));
  while (reports.length < CHECK_NAMES.length) {
    const names = CHECK_NAMES.slice(reports.length);
    const { answers, ending } = askChild<CheckReport>({ word, checks: { names, folder } });
    reports.push(...answers);
    const name = names[answers.length];
    if (name) reports.push({ name, verdict: 'wrong', detail: `it ended the process (${ending})` });
  }
  rmSync(folder, { recursive: true, force: true });
  return reports;
}

function examineProvider(word: string, check: boolean | undefined): ProviderReport {
  const report = examineApart(word);
  if (!check || report.path === undefined) return report;
  const checks = checkApart(word);
  return { ...report, ok: report.ok && checks.every(({ verdict }) => verdict !== 'wrong'), checks };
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

function diagnose(word: string | undefined, check: boolean | undefined): Report {
  const adapters = word === undefined ? examineAdapters() : [];
  const addon = examineAddon();
  const words = word === undefined ? ['system', ...PLUGINS.filter((name) => resolvePlugin(name))] : [word];
  const providers = addon.ok ? words.map((each) => examineProvider(each, check)) : [];
  // An application that has a plugin does not need the system's SQLite.
  const needed = providers.length > 1 ? providers.slice(1) : providers;
  const ok = [addon, ...needed, ...adapters].every((each) => each.ok);
  const name = ['bun', 'deno', 'electron'].find((each) => each in process.versions) ?? 'node';
  const runtime = `${name} ${process.versions[name]}`;
  return { ok, version, platform: platformName(), runtime, addon, providers, adapters };
}

/** @returns Whether all is well. */
export function doctor(word: string | undefined, { check, json }: { check?: boolean; json?: boolean }): boolean {
  if (taskFromParent) {
    void serve(taskFromParent);
    return true;
  }
  const report = diagnose(word, check);
  console.log(json ? JSON.stringify(report, null, 2) : formatReport(report));
  return report.ok;
}
