// The process in which scenes are played. It reads `{ provider, other, scenes, traces }` from stdin, and writes
// to descriptor 3 the number of each scene as it starts, and at last its tally.
import { readdirSync, rmSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { json } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';
import * as raw from 'sqlite-raw';
import { Scene } from './scene.mjs';

const { provider, other, scenes, traces } = await json(process.stdin);
const report = (message) => writeSync(3, `${JSON.stringify(message)}\n`);

/** A handle from a second copy of the package. */
async function foreignHandle() {
  const require = createRequire(import.meta.url);
  delete require.cache[require.resolve('sqlite-raw')];
  const copy = require('sqlite-raw');
  if (provider.name === 'wasm') copy.init(await (await import('@sqlite-raw/wasm')).wasm());
  const { db } = copy.sqlite3_open(':memory:');
  copy.sqlite3_close(db);
  return db;
}

/** Undoes what a scene may have done to an engine as a whole. */
function restore(engine) {
  raw.check(engine.sqlite3_shutdown());
  raw.check(engine.sqlite3_config(raw.SQLITE_CONFIG_MEMSTATUS, 1));
  engine.sqlite3_enable_shared_cache(0);
  engine.sqlite3_soft_heap_limit64(0);
  if (engine.has('sqlite3_hard_heap_limit64')) engine.sqlite3_hard_heap_limit64(0);
  const { db } = engine.sqlite3_open(':memory:');
  // SQLCipher would spend most of the run on deriving keys, and on logging the wrong ones.
  raw.sqlite3_exec(db, 'pragma cipher_default_kdf_iter = 2; pragma cipher_log_level = none');
  raw.sqlite3_close(db);
}

/** A scene closes nothing at its end, so the collector has to cope with every state. */
async function collectAll() {
  for (let round = 0; raw.liveHandles() > 0; round++) {
    if (round === 20) throw new Error(`${raw.liveHandles()} native handles have outlived their scene`);
    await setImmediate();
    globalThis.gc();
    await setImmediate();
  }
}

const engines = [raw.init(provider), raw.load(other)];
const tally = { calls: 0, nested: 0, refused: 0, returned: new Set(), callbacks: new Set(), improper: new Set() };
const trace = traces ? (depth, line) => writeSync(2, `${'    '.repeat(depth)}${line}\n`) : undefined;
const stage = { provider, engine: engines[0], otherEngine: engines[1], foreign: await foreignHandle(), tally, trace };

// A function of its own, or this module's frame would keep the scene alive.
const play = (commands) => new Scene(stage).play(commands);

for (const [index, commands] of scenes.entries()) {
  report({ index });
  engines.forEach(restore);
  await play(commands);
  raw.sqlite3_reset_auto_extension();
  if (tally.improper.size > 0) throw new Error([...tally.improper].join('\n'));
  await collectAll();
  for (const file of readdirSync('.', 'buffer')) rmSync(file, { recursive: true });
}
report({ tally: { ...tally, returned: [...tally.returned], callbacks: [...tally.callbacks] } });
