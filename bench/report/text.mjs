// The report as Markdown tables, aligned for a terminal.

/** @import { Contender, Report, Result } from '../types.js' */

/** Three digits at least. @param {number} value */
export const figure = (value) => (value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3));

/** @param {Result | undefined} result */
function cell(result) {
  if (!result) return '';
  return figure(result.median) + (result.samples.length > 1 ? ` ±${Math.round(result.spread * 100)}%` : '').padEnd(5);
}

/** @param {string[][]} rows The header first. @param {number} textColumns How many columns align left. */
function table(rows, textColumns) {
  const widths = rows[0].map((_, i) => Math.max(3, ...rows.map((row) => row[i].length)));
  const rule = widths.map((width, i) => (i < textColumns ? '-' : ':').padStart(width, '-'));
  /** @param {string[]} row */
  const line = (row) => row.map((text, i) => (i < textColumns ? text.padEnd(widths[i]) : text.padStart(widths[i])));
  return [rows[0], rule, ...rows.slice(1)].map((row) => `| ${line(row).join(' | ')} |`).join('\n');
}

/** @param {Contender} contender */
function sectionOf({ id, name, runtime, api }) {
  if (id !== name || api === 'multiple-ciphers') return 'Other providers, and encryption';
  if (api.startsWith('sqlite3')) return 'The API of node-sqlite3';
  return runtime === 'bun' ? 'On Bun' : 'On Node';
}

/** @param {Report} report @param {string} section */
function figures({ contenders, workloads, results }, section) {
  const own = contenders.filter((contender) => sectionOf(contender) === section);
  // Another provider's figures stand beside the first one's.
  const shown = contenders.filter(
    (contender) => own.includes(contender) || own.some(({ name }) => name === contender.id),
  );
  const rows = workloads.flatMap(({ name }) => {
    const found = results.filter(({ workload }) => workload === name);
    if (!found.some((result) => own.some(({ id }) => id === result.contender))) return [];
    return [[name, found[0].unit, ...shown.map(({ id }) => cell(found.find(({ contender }) => contender === id)))]];
  });
  return rows.length > 0
    ? [`## ${section}`, table([['Workload', 'Unit', ...shown.map(({ id }) => id)], ...rows], 2)]
    : [];
}

/** @param {Report} report */
function targets({ verdicts }) {
  if (verdicts.length === 0) return [];
  const rows = verdicts.map(({ target, workload, compared, value, relation, bound, met }) => [
    target,
    workload,
    compared,
    value.toFixed(2),
    `${relation} ${bound.toFixed(2)}`,
    met ? 'met' : 'MISSED',
  ]);
  return [
    `## Targets: ${verdicts.filter(({ met }) => met).length} of ${verdicts.length} met`,
    table([['Target', 'Workload', 'Compared', 'Found', 'Bound', 'Verdict'], ...rows], 3),
  ];
}

/** @param {string} title @param {string[]} items */
const list = (title, items) => (items.length > 0 ? [`## ${title}`, items.map((item) => `- ${item}`).join('\n')] : []);

/** @param {Report} report */
export function formatReport(report) {
  const versions = report.contenders.map(({ id, host, provider, sqlite, loaded }) => [
    id,
    host,
    provider?.name ?? '',
    sqlite,
    provider ? loaded.join(', ') : '',
  ]);
  const rough = report.quick ? '\nThis was a quick run, so its figures and verdicts are rough.' : '';
  return [
    `${report.command}\n${report.machine}\n${report.binaries}\nMedians, ± half the interquartile range. Lower is better.${rough}`,
    table([['Contender', 'Runtime', 'Provider', 'SQLite', 'Our binaries'], ...versions], 5),
    ...[...new Set(report.contenders.map(sectionOf))].flatMap((section) => figures(report, section)),
    ...targets(report),
    ...list('Skipped', report.skipped),
    ...list('Failed', report.failures),
  ].join('\n\n');
}
