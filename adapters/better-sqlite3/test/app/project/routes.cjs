// node routes.cjs threads|copies: writes a file by each route that data can take, named for the route.
const { fork, spawn } = require('node:child_process');
const { once } = require('node:events');
const { readFileSync, writeFileSync } = require('node:fs');
const { Worker } = require('node:worker_threads');
const Database = require('better-sqlite3');

const FILL = `create table artist as select 'Nina Plaintext' as name`;
const filled = (name) => new Database(name).exec(FILL);
const worker = (options) => (file) =>
  once(
    new Worker(options.eval ? `require('./sql.cjs')` : './sql.cjs', { argv: [file, FILL], stdout: true, ...options }),
    'exit',
  );

function fromBuffer() {
  filled().exec(`attach 'plain.db' as o key ''; create table if not exists o.artist as select * from main.artist`);
  return new Database(readFileSync('plain.db'));
}

const threads = {
  worker: worker({}),
  evalWorker: worker({ eval: true }),
  fork: (file) => once(fork('sql.cjs', [file, FILL], { silent: true }), 'exit'),
  spawn: (file) => once(spawn(process.execPath, ['sql.cjs', file, FILL]), 'exit'),
  ownExecArgv: worker({ execArgv: [] }),
  ownEnv: worker({ env: { DB_KEY: process.env.DB_KEY } }),
};

const copies = {
  source: filled,
  backup: (file) => new Database('source.db').backup(file),
  vacuum: (file) => new Database('source.db').prepare('vacuum into ?').run(file),
  attach: (file) =>
    new Database('source.db').exec(`attach '${file}' as o; create table o.artist as select * from artist`),
  memoryBackup: (file) => filled(':memory:').backup(file),
  memoryVacuum: (file) => filled(':memory:').prepare('vacuum into ?').run(file),
  memoryAttach: (file) =>
    filled(':memory:').exec(`attach '${file}' as o; create table o.artist as select * from artist`),
  serialize: (file) => writeFileSync(file, new Database('source.db').serialize()),
  bufferBackup: (file) => fromBuffer().backup(file),
  bufferVacuum: (file) => fromBuffer().prepare('vacuum into ?').run(file),
  ownKey: (file) => new Database(file, { key: `x'${'0'.repeat(64)}'` }).exec(FILL),
};

/** What became of a file, as this thread sees it. */
async function outcome(write, file) {
  try {
    await write(file);
    if (readFileSync(file).includes('Nina Plaintext')) return 'plaintext';
    return new Database(file).prepare('select name from artist').get().name && 'encrypted';
  } catch (error) {
    return error.message;
  }
}

(async () => {
  const outcomes = {};
  for (const [name, write] of Object.entries({ threads, copies }[process.argv[2]])) {
    outcomes[name] = await outcome(write, `${name}.db`);
  }
  console.log(JSON.stringify(outcomes));
})();
