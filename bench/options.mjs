// The command line.
import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { BuildError } from '../scripts/build/process.mjs';
import { chooseContenders, chooseProviders, CONTENDERS, PROVIDERS } from './contenders.mjs';
import { allWorkloads } from './workloads/index.mjs';
import { partnerOf } from './workloads/shapes.mjs';

export const usage = () => `Usage: npm run bench -- [options]
A list is separated by commas. A name that ends in * stands for all that start with it.

  -w, --workloads LIST   Default: all
  -c, --contenders LIST  Default: all on the first provider, and the helpers on the others
  -p, --providers LIST   Names, or paths of libraries. Targets use the first that can run them. Default: ${PROVIDERS}
  -r, --rounds N         Default: 15. Without -r and -w, a third of that for figures that no target judges
      --polymorphic      First run many different statements in each process
      --quick            Short rounds, to check that all runs and agrees. The figures are rough
      --json FILE        Write every sample and verdict
      --svg FILE         Write a chart of the main workloads, on Node and the first provider
      --profile FOLDER   Write a CPU profile of each Node contender
      --checkout         Measure the checkout's own binaries, and not those of a release
      --no-build         Measure the project as it was last built
  -h, --help

Contenders: ${Object.keys(CONTENDERS).join(', ')}

Workloads:
${allWorkloads(false)
  .map(({ name, title }) => `  ${name.padEnd(21)}${title}`)
  .join('\n')}`;

/** @param {string[] | undefined} lists */
const split = (lists = []) => [...new Set(lists.flatMap((list) => list.split(',')))];

/** @param {string} what @param {string[]} patterns @param {string[]} known */
function expand(what, patterns, known) {
  return patterns.flatMap((pattern) => {
    const found = known.filter((name) =>
      pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern,
    );
    if (found.length === 0) throw new BuildError(`There is no ${what} "${pattern}". Choose from: ${known.join(', ')}.`);
    return found;
  });
}

/** @param {string[]} patterns @param {boolean} quick */
function chooseWorkloads(patterns, quick) {
  const all = allWorkloads(quick);
  if (patterns.length === 0) return all;
  const names = expand(
    'workload',
    patterns,
    all.map(({ name }) => name),
  );
  const partners = all.filter(({ name }) => names.includes(name)).map(partnerOf);
  return all.filter(({ name }) => names.includes(name) || partners.includes(name));
}

/** Fails now, and not after the run. @param {string | undefined} file */
function outputFile(file) {
  if (file && !existsSync(dirname(file))) throw new BuildError(`Cannot write ${file}: its folder does not exist.`);
  if (file && existsSync(file) && statSync(file).isDirectory())
    throw new BuildError(`Cannot write ${file}: it is a folder.`);
  return file;
}

/** @param {string[]} args */
export function parseOptions(args) {
  const { values } = parseArgs({
    args,
    options: {
      workloads: { type: 'string', short: 'w', multiple: true },
      contenders: { type: 'string', short: 'c', multiple: true },
      providers: { type: 'string', short: 'p', multiple: true, default: PROVIDERS },
      rounds: { type: 'string', short: 'r' },
      polymorphic: { type: 'boolean' },
      quick: { type: 'boolean' },
      json: { type: 'string' },
      svg: { type: 'string' },
      profile: { type: 'string' },
      checkout: { type: 'boolean' },
      'no-build': { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  const { quick = false, polymorphic = false, checkout = false, help = false } = values;
  const rounds = Number(values.rounds ?? (quick ? 3 : 15));
  if (!Number.isInteger(rounds) || rounds < 1) {
    throw new BuildError(`--rounds takes a whole number from 1, not "${values.rounds}".`);
  }
  const names = expand('contender', split(values.contenders), Object.keys(CONTENDERS));
  const providers = split(values.providers).flatMap((text) =>
    /[./\\]/.test(text) ? text : expand('provider', [text], PROVIDERS),
  );
  return {
    workloads: chooseWorkloads(split(values.workloads), quick),
    contenders: chooseContenders(names, chooseProviders(providers)),
    rounds,
    /** A figure that no target judges is taken in one round of this many. */
    stride: values.rounds || values.workloads ? 1 : 3,
    polymorphic,
    quick,
    json: outputFile(values.json),
    svg: outputFile(values.svg),
    profile: values.profile && resolve(values.profile),
    checkout,
    build: !values['no-build'],
    help,
  };
}

/** @typedef {ReturnType<typeof parseOptions>} Options */
