// Makes the arguments that are data. Each maker takes the scene, and gives a value of the right type, if often absurd.
import * as raw from 'sqlite-raw';
import { DECLARATIONS, STATEMENTS } from './sql.mjs';

const among =
  (...values) =>
  ({ dice }) =>
    dice.pick(values);
const mostly = (usual, rare) => (scene) => (scene.dice.chance(0.8) ? usual : rare)(scene);
const below = (limit) => (scene) => scene.dice.below(limit);
const constants = (prefix) => among(...Object.keys(raw).flatMap((name) => (name.startsWith(prefix) ? raw[name] : [])));

const CREATE = raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE | raw.SQLITE_OPEN_URI;
const int = mostly(below(16), among(-1, -2, 99, 100, 101, 255, 516, 32767, 65536, 2 ** 31 - 1, -(2 ** 31)));
const int64 = mostly(int, among(5n, -1n, 2n ** 63n - 1n, -(2n ** 63n), 2 ** 53 - 1, 2 ** 32));
const double = among(0.5, -0, NaN, Infinity, 1e308, 3);
const text = among('', 'one', '12', ':a', 'é😀', 'a\ud800', '%_*[', 'select', 'x'.repeat(2049), 'é'.repeat(9000));

function detached() {
  const view = new Uint8Array(8);
  structuredClone(view.buffer, { transfer: [view.buffer] });
  return view;
}

function bytes({ dice }) {
  const size = dice.pick([0, 1, 3, 3, 1025, 2049, 5000]);
  return dice.chance(0.1) ? new Uint8Array(new SharedArrayBuffer(size)) : Buffer.alloc(size, dice.below(256));
}

const cell = (scene) => scene.dice.pick([int, int64, double, text, bytes, among(null, true)])(scene);

/** Now and then turns a field into a getter that uses the API, in the middle of the call that reads it. */
function trapped(scene, object) {
  const key = scene.dice.pick(Object.keys(object));
  if (key === undefined || !scene.dice.chance(0.2)) return object;
  const value = object[key];
  return Object.defineProperty(object, key, { get: () => (scene.meddle('getter'), value) });
}

function values(scene, [stmt]) {
  const { dice } = scene;
  if (dice.chance(0.2)) return dice.chance(0.7) ? undefined : trapped(scene, { a: cell(scene) });
  const length = scene.quietly(() => raw.sqlite3_bind_parameter_count(stmt)) ?? dice.below(3);
  const list = Array.from({ length }, () => (dice.chance(0.03) ? wrong(scene) : cell(scene)));
  return trapped(scene, list);
}

function list(scene) {
  const item = scene.dice.pick([int, int64, double, text, bytes, cell]);
  const items = Array.from({ length: scene.dice.below(4) }, () => item(scene));
  return scene.dice.chance(0.3) ? Int32Array.of(1, 2).subarray(scene.dice.below(3)) : trapped(scene, items);
}

function options(scene) {
  const { dice } = scene;
  if (dice.chance(0.4)) return undefined;
  const controller = new AbortController();
  if (dice.chance(0.1)) controller.abort();
  scene.controllers.push(controller);
  return trapped(scene, {
    as: dice.pick(['object', 'array', 'value']),
    integers: dice.pick(['auto', 'bigint', 'number', 'rounded']),
    blobs: dice.pick(['Uint8Array', 'Buffer']),
    signal: controller.signal,
    pagesPerStep: dice.pick([3, 100]),
    onProgress: () => scene.meddle('onProgress'),
  });
}

function openFlags(scene) {
  const extra = mostly(among(0, 0, 0, raw.SQLITE_OPEN_FULLMUTEX), constants('SQLITE_OPEN_'))(scene);
  // SQLITE_DEBUG insists on the mutex for reading a column's value, though only one thread at a time can do that.
  const unwanted = scene.engine.sqlite3_compileoption_used('DEBUG') ? raw.SQLITE_OPEN_FULLMUTEX : 0;
  return (scene.dice.chance(0.9) ? CREATE : raw.SQLITE_OPEN_READONLY) | (extra & ~unwanted);
}

const schema = mostly(among('main'), among('aux', 'temp', 'temp', 'nothing', null));

/** Bytes that an earlier call has made, now and then cut short. */
const earlier = (kind) => (scene) => {
  const whole = scene.dice.pick(scene.made[kind]) ?? new Uint8Array(0);
  return scene.dice.chance(0.1) ? whole.subarray(0, scene.dice.below(whole.length)) : whole;
};

export const DATA = {
  int,
  int64,
  double,
  text,
  bytes,
  values,
  options,
  one: among(1),
  flag: below(2),
  index: mostly(below(4), int),
  // These three are amounts of memory, disk or time, which SQLite would really take.
  small: mostly(below(14), among(-1, 64, 512)),
  milliseconds: among(0, 1, -1),
  heapLimit: ({ dice, engine }) => (dice.chance(0.6) ? 0 : Number(engine.sqlite3_memory_used()) + dice.below(60_000)),
  setting: among(0, 1, -1, 64, 'main', 'aux'),
  rows: (scene, args) => trapped(scene, [values(scene, args), values(scene, args), values(scene, args)]),
  changes: earlier('changes'),
  image: earlier('image'),
  outcome: mostly((scene) => scene.lastResult, int),
  provider: (scene) => scene.provider,
  sql: ({ dice }) => dice.pick(dice.pick(STATEMENTS)),
  declaration: among(...DECLARATIONS),
  file: among(
    ':memory:',
    '',
    'a.db',
    'a.db',
    'b.db',
    'file:a.db?cache=shared',
    'file:/c?vfs=memdb',
    'file:a.db?vfs=js&one=1',
    'no/such.db',
  ),
  missingFile: among('./no-such-extension'),
  vfs: mostly(among(null, null, null, 'js'), among('unix-excl', 'memdb', 'nothing', 'js2')),
  tokenizerName: among('js', 'js', 'unicode61'),
  list,
  openFlags,
  schema,
  table: mostly(among('t'), among('u', 'w', 'v', 'm', 'view1', 'nothing', null)),
  column: mostly(among('b'), among('a', 'id', 'nothing')),
  functionName: among('f', 'agg', 'win', 'match', 'fts3_tokenizer', 'n'.repeat(300)),
  arity: mostly(among(-1, 1, 2), int),
  functionFlags: mostly(among(1, 1 | raw.SQLITE_DETERMINISTIC, 1 | raw.SQLITE_RESULT_SUBTYPE), int),
  collationName: among('js', 'late', 'binary', 'nocase'),
  moduleName: among('m', 'm', 'fts5', 'dbstat'),
  moduleNames: among(null, ['m'], ['fts5', 'dbstat']),
  configOp: constants('SQLITE_CONFIG_'),
  dbConfigOp: constants('SQLITE_DBCONFIG_'),
  fileOp: constants('SQLITE_FCNTL_'),
};

const WRONG = [undefined, null, true, 1.5, NaN, 2 ** 53, 2n ** 64n, 'a\0b', {}, [], Symbol('wrong'), new Int16Array(2)];

/** Something that fits no argument, or another one than this. */
export function wrong(scene) {
  const { dice } = scene;
  if (dice.chance(0.6)) return dice.pick(WRONG);
  const handle = scene.handles.any(dice) ?? {};
  const forged = () => Object.create(Object.getPrototypeOf(handle));
  return dice.pick([() => handle, () => new Proxy(handle, {}), forged, detached, () => scene.foreign])();
}
