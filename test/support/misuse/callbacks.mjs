// Makes the arguments that are callbacks. Each may use the whole API, throw, or give a wrong answer.
import { memoryVfs, shimVfs, SYSTEM_VFS } from '../vfs.mjs';
import { DATA, wrong } from './arguments.mjs';

/** What a callback throws on purpose. */
export const DELIBERATE = new Error('deliberate');

/**
 * @param lends Gives the handles among the callback's arguments, as lists by kind.
 * @param answer Does the callback's proper work.
 */
function callback(scene, name, lends, answer = () => {}) {
  return (...args) =>
    scene.lending(lends(...args), () => {
      scene.meddle(name);
      const proper = answer(...args);
      if (!scene.misbehaves()) return proper;
      if (scene.dice.chance(0.5)) throw DELIBERATE;
      return scene.dice.pick([wrong, DATA.int, () => Promise.resolve()])(scene);
    });
}

const nothing = () => ({});
const ofFunction = (ctx, args = []) => ({ ctx: [ctx], value: args });
const ofIterator = (...args) => ({ iter: args.filter((each) => typeof each === 'object') });

function giveResult(scene, ctx, args = []) {
  scene.quietly(() => (ctx.state = args));
  if (args.length > 0) scene.attempt('sqlite3_result_value', ctx, args[0]);
  else scene.attempt('sqlite3_result_text', ctx, 'result');
}

function plan(scene, info) {
  let next = 1;
  info.aConstraint.forEach(({ usable }, i) => {
    if (!usable || scene.dice.chance(0.3)) return;
    Object.assign(info.aConstraintUsage[i], { argvIndex: next++, omit: scene.dice.below(2) });
    scene.attempt('sqlite3_vtab_in', info, i, 1);
  });
  info.idxStr = scene.dice.pick([null, 'plan']);
  if (!scene.misbehaves()) return;
  const target = scene.dice.pick([info, ...info.aConstraintUsage]);
  target[scene.dice.pick(Object.keys(target))] = scene.dice.pick([wrong, DATA.int, DATA.double])(scene);
}

const OPTIONAL_METHODS =
  'xDisconnect xDestroy xClose xBegin xSync xCommit xRollback xRename xSavepoint xRelease xRollbackTo';

function module(scene) {
  const declare = (db) => {
    const sql = scene.dice.chance(0.8) ? 'create table x (a, b)' : DATA.declaration(scene);
    return { rc: scene.attempt('sqlite3_declare_vtab', db, sql) ?? 1, vtab: {} };
  };
  const methods = {
    xConnect: [(db) => ({ db: [db] }), declare],
    xCreate: [(db) => ({ db: [db] }), declare],
    xBestIndex: [(_, info) => ({ info: [info] }), (_, info) => plan(scene, info)],
    xOpen: [nothing, () => ({ rc: 0, cursor: { row: 0 } })],
    xFilter: [(...args) => ({ value: args[3] }), (cursor) => void (cursor.row = 0)],
    xNext: [nothing, (cursor) => void cursor.row++],
    xEof: [nothing, (cursor) => cursor.row >= 2],
    xColumn: [(_, ctx) => ({ ctx: [ctx] }), (_, ctx) => giveResult(scene, ctx)],
    xRowid: [nothing, (cursor) => ({ rc: 0, rowid: cursor.row })],
    xUpdate: [(_, args) => ({ value: args }), () => ({ rc: 0, rowid: 7 })],
    xIntegrity: [nothing, () => ({ rc: 0, errmsg: scene.dice.pick([null, 'damaged']) })],
    ...Object.fromEntries(OPTIONAL_METHODS.split(' ').map((name) => [name, [nothing]])),
  };
  const made = Object.fromEntries(Object.entries(methods).map(([name, how]) => [name, callback(scene, name, ...how)]));
  if (scene.dice.chance(0.7)) made.xCreate = made.xConnect;
  if (scene.dice.chance(0.2)) delete made[scene.dice.pick(Object.keys(made))];
  return made;
}

/** A shim over the system's VFS, or a store. It also calls the system's files at random, and keeps them to do so. */
function vfsObject(scene) {
  const { dice, engine } = scene;
  if (scene.vfses.length > 0 && dice.chance(0.5)) return dice.pick(scene.vfses);
  const base = dice.chance(0.6) ? engine.sqlite3_vfs_find(SYSTEM_VFS) : memoryVfs('');
  const around = (method, call) =>
    // There are so many of these calls that they would use up every budget.
    scene.dice.chance(0.9) ? call() : callback(scene, `VFS ${method}`, nothing, () => (abuseFile(scene), call()))();
  const xOpen = (name, flags) => {
    const opened = base.xOpen(name, flags);
    if (opened.file?.xLock) scene.files = [opened.file, ...scene.files.slice(0, 3)];
    return opened;
  };
  const vfs = shimVfs(scene.vfses.length === 0 ? 'js' : dice.pick(['js', 'js2']), { ...base, xOpen }, around);
  scene.vfses.push(vfs);
  return vfs;
}

/** All but writes: bytes that change under SQLite are a damaged file, which its debug build does not promise to survive. */
function abuseFile(scene) {
  const file = scene.budget > 0 && scene.dice.chance(0.2) && scene.dice.pick(scene.files);
  if (!file) return;
  const [method, ...args] = scene.dice.pick([
    ['xClose'],
    ['xRead', DATA.bytes(scene), DATA.int64(scene)],
    ['xLock', DATA.index(scene)],
    ['xUnlock', DATA.index(scene)],
    ['xSync', DATA.index(scene)],
    ['xFileControl', DATA.fileOp(scene), DATA.small(scene)],
    ['xFileSize'],
    ['xCheckReservedLock'],
  ]);
  scene.observe(method, args, () => file[method](...args));
}

function tokenizer(scene) {
  const split = (text) =>
    [...text.matchAll(/\S+/g)].map(({ 0: word, index }) => {
      const token = { text: word, start: index, end: index + word.length, synonyms: word === 'one' ? ['1'] : [] };
      if (scene.misbehaves()) token[scene.dice.pick(Object.keys(token))] = scene.dice.pick([wrong, DATA.int])(scene);
      return token;
    });
  return callback(scene, 'tokenizer factory', nothing, () => callback(scene, 'tokenizer', nothing, split));
}

const xFunc = (scene) => callback(scene, 'xFunc', ofFunction, (ctx, args) => giveResult(scene, ctx, args));
const xValue = (scene) => callback(scene, 'xValue', ofFunction, (ctx) => giveResult(scene, ctx));

export const CALLBACKS = {
  module,
  vfsObject,
  tokenizer,
  xFunc,
  xValue,
  // sqlite3_create_function takes either the first callback or the other two.
  xScalar: (scene) => (scene.dice.chance(0.6) ? xFunc(scene) : null),
  xStep: (scene, args) => (args[4] ? null : xFunc(scene)),
  xFinal: (scene, args) => (args[4] ? null : xValue(scene)),
  xCompare: (scene) => callback(scene, 'xCompare', nothing, (a, b) => Number(a > b) - Number(a < b)),
  xFilter: (scene) => callback(scene, 'change filter', ofIterator, () => scene.dice.chance(0.9)),
  xConflict: (scene) => callback(scene, 'xConflict', ofIterator, () => scene.dice.pick([0, 0, 0, 1, 2])),
  hook: (scene, _, name) => callback(scene, name, nothing),
  zeroHook: (scene, _, name) => callback(scene, name, nothing, () => 0),
  body: (scene) => callback(scene, 'transaction', (db) => ({ db: [db] })),
  // It cancels itself, or every later open would run all that there have been.
  onOpen: (scene) => {
    const meddle = callback(scene, 'automatic extension', (db) => ({ db: [db] }));
    return function once(db) {
      scene.attempt('sqlite3_cancel_auto_extension', once);
      return meddle(db);
    };
  },
  onRow: (scene) => (scene.dice.chance(0.5) ? null : callback(scene, 'row callback', nothing)),
  onBusy: (scene) => callback(scene, 'busy handler', nothing, (count) => count < 2),
  onPreupdate: (scene) =>
    callback(scene, 'pre-update hook', nothing, (db) => {
      scene.attempt(scene.dice.pick(['sqlite3_preupdate_old', 'sqlite3_preupdate_new']), db, DATA.index(scene));
      scene.meddle('pre-update hook');
    }),
  onTrace: (scene) => callback(scene, 'trace', (event, subject) => (event === 8 ? {} : { stmt: [subject] })),
  onCollationNeeded: (scene) =>
    callback(scene, 'collation needed', nothing, (db, _, name) => {
      scene.attempt('sqlite3_create_collation', db, name, 1, CALLBACKS.xCompare(scene));
    }),
};
