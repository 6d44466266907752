// A disk that keeps only what has been synced for sure, as a VFS.
import * as c from 'sqlite-raw';
import { Bytes } from './vfs.mjs';

const SECTOR = 512;

class File {
  live = new Bytes();
  synced = new Uint8Array(0);
  /** Each is `{ at, bytes }` or `{ size }`. */
  unsynced = [];

  /** What a loss of power might leave: each change that was not synced is lost, torn or whole, in any order. */
  remains(random, mayGarble) {
    const left = new Bytes();
    left.write(this.synced, 0);
    const shuffled = this.unsynced.map((change) => [random(1000), change]).sort(([a], [b]) => a - b);
    const isKind = random(4) === 0;
    for (const [, { at, bytes, size }] of shuffled) {
      const fate = isKind ? 'whole' : ['lost', 'torn', 'whole'][random(3)];
      if (fate === 'lost') continue;
      if (!bytes) left.resize(size);
      else if (fate === 'whole') left.write(bytes, at);
      else {
        for (let from = 0, to; from < bytes.length; from = to) {
          to = from + SECTOR - ((at + from) % SECTOR);
          const part = bytes.subarray(from, to);
          if (random(2)) left.write(mayGarble && random(4) === 0 ? part.map(() => random(256)) : part, at + from);
        }
      }
    }
    return Object.assign(new File(), { live: left, synced: left.contents });
  }
}

/** `onChange` is called before each write, truncation, sync and deletion. */
export function volatileDisk(zName, onChange, files = new Map()) {
  /** The folder as it is, and as it was when it was last synced. */
  const live = files;
  let synced = new Map(live);

  const opened = (name, file) => ({
    xRead: (into, offset) => file.live.read(into, Number(offset)),
    xFileSize: () => ({ rc: 0, size: file.live.size }),
    xWrite(bytes, offset) {
      onChange();
      file.live.write(bytes, Number(offset));
      file.unsynced.push({ at: Number(offset), bytes });
    },
    xTruncate(size) {
      onChange();
      file.live.resize(Number(size));
      file.unsynced.push({ size: Number(size) });
    },
    xSync() {
      onChange();
      Object.assign(file, { synced: file.live.contents, unsynced: [] });
      // As on Unix, where the first sync of a new journal or log syncs its folder too.
      if (name !== null && synced.get(name) !== file) synced = new Map(live);
    },
    xSectorSize: () => SECTOR,
    xDeviceCharacteristics: () => c.SQLITE_IOCAP_POWERSAFE_OVERWRITE,
  });

  return {
    zName,
    xOpen(name) {
      const file = live.get(name) ?? new File();
      if (name !== null) live.set(name, file);
      return { rc: 0, file: opened(name, file) };
    },
    xAccess: (name) => ({ rc: 0, result: live.has(name) }),
    xDelete(name, syncDir) {
      onChange();
      live.delete(name);
      if (syncDir) synced = new Map(live);
    },

    /** The files after a loss of power now, for another disk. In a journal or a log, a torn sector may hold anything. */
    remains(random) {
      const names = [...new Set([...live.keys(), ...synced.keys()])];
      const found = names.map((name) => [name, (random(2) ? live : synced).get(name)]).filter(([, file]) => file);
      return new Map(found.map(([name, file]) => [name, file.remains(random, /-(journal|wal)$/.test(name))]));
    },
  };
}
