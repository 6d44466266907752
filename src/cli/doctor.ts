#!/usr/bin/env node
// The command `sqlite-raw doctor`. It must run where the core cannot load, so it requires that only when it is ready
// to report the failure.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { findBinary, platformName } from '../binaries.js';
import type * as Core from '../index.js';
import { examine } from './examine.js';
import { findProvider, PLUGINS, resolvePlugin } from './find-provider.js';
import { formatReport, problemOf, type ProviderReport, type Report } from './report.js';

const USAGE = `Usage: sqlite-raw doctor [provider or library path] [--json]

Reports the platform, the addon and each provider, and runs a short self-test on each.
Without an argument it examines system and whichever of bundled and sqlcipher are installed.

  --json     Print the report as JSON
  --help     Print this
  --version  Print the version of sqlite-raw

The exit code is 0 if all is well, 1 if something needs fixing, and 2 for wrong arguments.`;

/** Names the provider that a child process is to examine. */
const CHILD = 'SQLITE_RAW_DOCTOR_PROVIDER';

const requireOwn = createRequire(__filename);
const loadCore = () => requireOwn('./index.js') as typeof Core;
const { version } = requireOwn('../package.json') as { version: string };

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
  const child = spawnSync(process.execPath, [...process.execArgv, __filename], {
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
  const { path } = findBinary('sqlite-raw', 'sqlite_raw');
  try {
    loadCore();
    return { ok: true, path };
  } catch (error) {
    return { ok: false, path, error: problemOf(error) };
  }
}

function diagnose(word: string | undefined): Report {
  const addon = examineAddon();
  const words = word === undefined ? ['system', ...PLUGINS.filter((name) => resolvePlugin(name))] : [word];
  const providers = addon.ok ? words.map(examineApart) : [];
  // An application that has a plugin does not need the system's SQLite.
  const needed = providers.length > 1 ? providers.slice(1) : providers;
  const name = ['bun', 'deno', 'electron'].find((each) => each in process.versions) ?? 'node';
  const runtime = `${name} ${process.versions[name]}`;
  return { ok: addon.ok && needed.every(({ ok }) => ok), version, platform: platformName(), runtime, addon, providers };
}

function readArguments(): { word: string | undefined; json?: boolean; help?: boolean; version?: boolean } {
  const flag = { type: 'boolean' } as const;
  const options = { json: flag, help: { ...flag, short: 'h' }, version: { ...flag, short: 'v' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [command, word, surplus] = positionals;
  if (!values.help && !values.version) {
    if (command !== 'doctor')
      throw new Error(command === undefined ? 'No command was given' : `Unknown command "${command}"`);
    if (surplus !== undefined || word === '') throw new Error('doctor takes one provider or library path');
  }
  return { ...values, word };
}

function main(): number {
  let args;
  try {
    args = readArguments();
  } catch (error) {
    console.error(`${problemOf(error).message}\n\n${USAGE}`);
    return 2;
  }
  if (args.help || args.version) {
    console.log(args.help ? USAGE : version);
    return 0;
  }
  const report = diagnose(args.word);
  console.log(args.json ? JSON.stringify(report, null, 2) : formatReport(report));
  return report.ok ? 0 : 1;
}

const childWord = process.env[CHILD];
if (childWord) console.log(`\n${JSON.stringify(examineHere(childWord))}`);
else process.exitCode = main();
