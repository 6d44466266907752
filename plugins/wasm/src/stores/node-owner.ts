// Gives a file one owner among all that open it through nodeFiles(), since Node has no locks.
//
// Whoever wants it puts an entry into the folder `<file>.owner`, and then looks for others. Of two that come at once, at
// least one sees the other. An entry is named for its process, so that one which a crash has left is seen to be stale.
import { SQLITE_BUSY, SqliteError } from 'sqlite-raw';
import { builtin } from '../runtime/node.js';

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
const thisHost = (): string => encodeURIComponent(builtin('node:os').hostname());

function isAlive(folder: string, entry: string): boolean {
  const fs = builtin('node:fs');
  const [, pid, host] = /^(\d+)@(.*)@/.exec(entry) ?? [];
  if (pid === undefined) return false;
  if (host !== thisHost()) return true;
  try {
    if (Number(pid) !== process.pid) return process.kill(Number(pid), 0);
    // A thread of this process, or an earlier process with its number. An owner keeps its entry open.
    const descriptor = fs.readFileSync(`${folder}/${entry}`, 'utf8');
    return descriptor === '' || fs.fstatSync(Number(descriptor)).ino === fs.statSync(`${folder}/${entry}`).ino;
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function enter(folder: string, entry: string): number {
  const fs = builtin('node:fs');
  for (;;) {
    try {
      fs.mkdirSync(folder);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    try {
      return fs.openSync(`${folder}/${entry}`, 'wx');
    } catch (error) {
      // The last owner has just removed the folder.
      if (codeOf(error) !== 'ENOENT' || fs.lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink()) throw error;
    }
  }
}

/** Returns the function that gives the file up. */
function claim(path: string): () => void {
  const fs = builtin('node:fs');
  const folder = `${path}.owner`;
  const mine = `${process.pid}@${thisHost()}@${crypto.randomUUID()}`;
  const descriptor = enter(folder, mine);
  function leave(): void {
    fs.closeSync(descriptor);
    fs.rmSync(`${folder}/${mine}`, { force: true });
    try {
      fs.rmdirSync(folder);
    } catch {
      // Another has come.
    }
  }
  try {
    fs.writeSync(descriptor, String(descriptor));
    for (const entry of fs.readdirSync(folder).filter((each) => each !== mine)) {
      if (isAlive(folder, entry)) {
        const [pid, host] = entry.split('@');
        const message =
          `The file ${path} is open in another thread or process (${pid} on ${host}), and nodeFiles() allows it one ` +
          `owner. Close it there. If that process has ended, delete ${folder}`;
        throw new SqliteError(message, SQLITE_BUSY, { provider: 'wasm' });
      }
      fs.rmSync(`${folder}/${entry}`, { force: true });
    }
  } catch (error) {
    leave();
    throw error;
  }
  return leave;
}

/** The files of one store, each with the number of its connections. */
export class Ownership {
  private readonly owned = new Map<string, { users: number; leave: () => void }>();
  private readonly leaveAll = (): void => {
    // A later listener may still write, or close its connection. An entry that stays is stale once the process has ended.
    if (process.listeners('exit').at(-1) !== this.leaveAll) return;
    this.owned.forEach(({ leave }) => leave());
    this.owned.clear();
  };

  /** Throws SQLITE_BUSY if another has it. Returns the function that ends this use. */
  take(path: string): () => void {
    const { owned } = this;
    const file = owned.get(path) ?? { users: 0, leave: claim(path) };
    if (owned.size === 0) process.on('exit', this.leaveAll);
    owned.set(path, file);
    file.users++;
    return () => {
      if (--file.users > 0 || !owned.delete(path)) return;
      if (owned.size === 0) process.off('exit', this.leaveAll);
      file.leave();
    };
  }
}
