// The report as an SVG bar chart: a panel for each main workload, a bar for each contender on Node.
import { BuildError } from '../../scripts/build/process.mjs';
import { figure } from './text.mjs';

/** @import { Report, Result } from '../types.js' */

const MAIN = ['point', 'rows', 'insert', 'function'];
const [OURS, PEER, LIMIT] = ['#0969da', '#8c959f', '#d0d7de'];

/** @type {Record<string, [label: string, colour: string]>} */
const BARS = {
  c: ['the same loop in C', LIMIT],
  helpers: ['sqlite-raw helpers', OURS],
  raw: ['sqlite-raw raw calls', OURS],
  adapter: ['sqlite-raw adapter', OURS],
  'better-sqlite3': ['better-sqlite3', PEER],
  'node:sqlite': ['node:sqlite', PEER],
};

const [MARGIN, PANEL_WIDTH, LABEL_WIDTH, LONGEST_BAR, LINE] = [16, 420, 135, 210, 22];

/** @param {number} x @param {number} y @param {string} content */
function text(x, y, content, attributes = '') {
  const escaped = content.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}"${attributes && ` ${attributes}`}>${escaped}</text>`;
}

/** @param {string} title @param {Result[]} results */
function panel(title, results) {
  const slowest = Math.max(...results.map(({ median }) => median));
  const bars = results.flatMap(({ contender, median }, i) => {
    const [label, colour] = BARS[contender];
    const y = (i + 1) * LINE;
    const width = Math.round((LONGEST_BAR * median) / slowest);
    return [
      text(LABEL_WIDTH - 8, y, label, 'text-anchor="end"'),
      `<rect x="${LABEL_WIDTH}" y="${y - 12}" width="${width}" height="16" fill="${colour}"/>`,
      text(LABEL_WIDTH + width + 6, y, figure(median)),
    ];
  });
  return [text(0, 0, `${title} (${results[0].unit})`, 'font-size="14" font-weight="bold"'), ...bars].join('\n');
}

/** Draws the main workloads or, in a run that has none of them, all. @param {Report} report */
export function drawChart({ workloads, results, contenders, machine }) {
  const main = workloads.filter(({ name }) => MAIN.includes(name));
  const panels = (main.length > 0 ? main : workloads).flatMap(({ name, title }) => {
    const own = results.filter(({ workload }) => workload === name);
    const bars = Object.keys(BARS).flatMap((id) => own.find(({ contender }) => contender === id) ?? []);
    return bars.length > 0 ? { title, bars } : [];
  });
  if (panels.length === 0) throw new BuildError('There is nothing to chart: no contender ran on Node or in C.');
  const panelHeight = (Math.max(...panels.map(({ bars }) => bars.length)) + 2) * LINE;
  const top = MARGIN + 12;
  const bottom = top + Math.ceil(panels.length / 2) * panelHeight;
  const [width, height] = [2 * (PANEL_WIDTH + MARGIN), bottom + MARGIN];
  const host = contenders.find(({ runtime }) => runtime === 'node')?.host;
  const provider = contenders.find((contender) => contender.provider)?.provider?.name;
  const setting = [host, provider && `provider ${provider}`, machine].filter(Boolean).join(', ');
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#1f2328">`,
    '<title>sqlite-raw beside other SQLite bindings. Shorter is better.</title>',
    // Its own background keeps it readable on a dark page.
    '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
    ...panels.map(({ title, bars }, i) => {
      const [x, y] = [MARGIN + (i % 2) * PANEL_WIDTH, top + Math.floor(i / 2) * panelHeight];
      return `<g transform="translate(${x} ${y})">\n${panel(title, bars)}\n</g>`;
    }),
    text(MARGIN, bottom, `Medians; shorter is better. ${setting}`, 'fill="#59636e"'),
    '</svg>\n',
  ].join('\n');
}
