// The benchmark's entry point. It only directs: each contender runs in a process of its own. See README.md.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { log, main } from '../scripts/build/process.mjs';
import { chooseBinaries } from './binaries.mjs';
import { canRun } from './contenders.mjs';
import { measure } from './measure.mjs';
import { parseOptions, usage } from './options.mjs';
import { Absent, startProcess } from './process.mjs';
import { drawChart } from './report/chart.mjs';
import { formatReport } from './report/text.mjs';
import { buildSqlite3, installPeers } from './setup.mjs';
import { judge } from './targets.mjs';
import { chinookFile } from './workloads/job.mjs';
import { partnerOf } from './workloads/shapes.mjs';

/** @import { Greeting, Report, Workload } from './types.js' */
/** @import { Entrant } from './measure.mjs' */
/** @import { Options } from './options.mjs' */

/** @param {Options} options @param {Report} report */
async function startContenders({ contenders, polymorphic, profile }, report) {
  /** @type {Entrant[]} */
  const entrants = [];
  for (const contender of contenders) {
    let process;
    try {
      process = startProcess(contender, { profile });
      /** @type {Greeting} */
      const greeting = await process.read();
      if (polymorphic && contender.runtime !== 'c') await process.ask({ command: 'vary' });
      entrants.push({ contender: { ...contender, ...greeting }, process });
    } catch (error) {
      const problem = `${contender.id}: ${/** @type {Error} */ (error).message}`;
      log('bench', `without ${problem}`);
      (error instanceof Absent ? report.skipped : report.failures).push(problem);
      await process?.stop();
    }
  }
  return entrants;
}

/** @param {Workload} workload @param {Entrant[]} entrants */
function reasonToSkip(workload, entrants) {
  if (workload.storage === 'chinook' && !chinookFile) return 'SQLITE_RAW_TEST_DATA is not set';
  if (!entrants.some(({ contender }) => canRun(contender, workload))) return 'none of these contenders runs it';
}

/** @param {Options} options @param {Entrant[]} entrants @param {Report} report */
async function measureAll(options, entrants, report) {
  const { workloads } = options;
  const leading = workloads.filter(({ name }) => !workloads.some((other) => partnerOf(other) === name));
  const scratch = mkdtempSync(join(tmpdir(), 'sqlite-raw-bench-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  process.on('SIGINT', () => process.exit(130));
  for (const [i, workload] of leading.entries()) {
    const reason = reasonToSkip(workload, entrants);
    log(`${i + 1}/${leading.length}`, reason ? `skipping ${workload.name}: ${reason}` : workload.title);
    if (reason) {
      report.skipped.push(`${workload.name}: ${reason}`);
      continue;
    }
    const together = workloads.filter(({ name }) => name === workload.name || name === partnerOf(workload));
    const { results, failures } = await measure(together, entrants, options, scratch);
    for (const failure of failures) log('failed', failure);
    report.results.push(...results);
    report.failures.push(...failures);
  }
}

await main(async () => {
  const args = process.argv.slice(2);
  const options = parseOptions(args);
  if (options.help) return console.log(usage());
  installPeers();
  if (options.contenders.some(({ api }) => api === 'sqlite3')) buildSqlite3();
  const binaries = chooseBinaries(options);

  /** @type {Report} */
  const report = {
    machine: `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${process.platform} ${process.arch}`,
    command: ['npm run bench', ...(args.length > 0 ? ['--', ...args] : [])].join(' '),
    binaries,
    quick: options.quick,
    contenders: [],
    workloads: options.workloads.map(({ name, title }) => ({ name, title })),
    results: [],
    verdicts: [],
    skipped: [],
    failures: [],
  };
  const entrants = await startContenders(options, report);
  report.contenders = entrants.map(({ contender, process }) => ({ ...contender, loaded: process.binaries() }));
  try {
    await measureAll(options, entrants, report);
  } finally {
    await Promise.all(entrants.map((entrant) => entrant.process.stop()));
  }
  report.verdicts = judge(report.results, options.workloads, report.contenders);

  console.log(`\n${formatReport(report)}`);
  if (options.json) writeFileSync(options.json, `${JSON.stringify(report, null, 2)}\n`);
  if (options.svg) writeFileSync(options.svg, drawChart(report));
  if (report.failures.length > 0) process.exitCode = 1;
});
