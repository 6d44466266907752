import { runInChild, tempDir } from '../../../test/support/index.mjs';

async function main({ raw, require, data }) {
  raw.init(data.provider);
  process.chdir(data.folder);
  const sqlite3 = require('@sqlite-raw/sqlite3');
  const uncaught = [];
  process.on('uncaughtException', (error) => uncaught.push(error.code ?? error.message));
  const settled = (target, method, ...args) =>
    new Promise((done) => target[method](...args, (...outcome) => done(outcome)));
  const call = async (...args) =>
    settled(...args).then(([error, result = 'ok']) => error?.code ?? error?.name ?? result);
  const failure = async (...args) => (await settled(...args))[0];
  const open = (...args) => new sqlite3.Database(...(args.length > 0 ? args : [':memory:']));
  return (0, eval)(`(${data.body})`)({ sqlite3, raw, require, open, call, failure, uncaught });
}

/**
 * Runs `body` in a process of its own, since the adapter uses the engine of the process, and in an empty folder.
 * `call(target, method, ...args)` gives a result, `'ok'` or the code of the error, and `failure` gives the error itself.
 */
export function onProvider({ name, library }, body, folder = tempDir()) {
  return runInChild(main, { provider: { name, library }, body: String(body), folder });
}
