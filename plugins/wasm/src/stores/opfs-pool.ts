// The files of a store in the origin-private file system.
//
// A handle opens only asynchronously, and SQLite cannot wait. So all files are opened beforehand, with some to spare,
// and their own names mean nothing. One that is in use begins with a header, which says what SQLite calls it: JSON,
// padded with spaces. An empty one is free. So a file is created by one write, and deleted by one truncation.

export const HEADER_BYTES = 4096;

/** What is stored must keep opening: add fields, and change none. */
interface Header {
  format: 1;
  name: string;
}

/** Throws what a full quota throws if less is written. */
export function writeAll(handle: FileSystemSyncAccessHandle, bytes: Uint8Array, at: number): void {
  if (handle.write(bytes, { at }) !== bytes.length)
    throw new DOMException('A write was cut short', 'QuotaExceededError');
}

/** The zeros after a header that is cut short make it no JSON. */
function nameIn(header: Uint8Array): string | undefined {
  try {
    const { format, name } = JSON.parse(new TextDecoder().decode(header)) as Header;
    return format === 1 && typeof name === 'string' ? name : undefined;
  } catch {
    return undefined;
  }
}

export class Pool {
  readonly named = new Map<string, FileSystemSyncAccessHandle>();
  private readonly free: FileSystemSyncAccessHandle[] = [];
  /** The last request for more files. They run one after the other. */
  private growth: Promise<unknown> = Promise.resolve();
  isClosed = false;

  private constructor(private readonly folder: FileSystemDirectoryHandle) {}

  static async open(folder: FileSystemDirectoryHandle): Promise<Pool> {
    const pool = new Pool(folder);
    try {
      for await (const entry of folder.values()) {
        if (entry.kind === 'file')
          pool.adopt(await (entry as FileSystemFileHandle).createSyncAccessHandle(), entry.name);
      }
      return pool;
    } catch (error) {
      pool.close();
      throw error;
    }
  }

  private adopt(handle: FileSystemSyncAccessHandle, entry: string): void {
    const header = new Uint8Array(HEADER_BYTES);
    handle.read(header, { at: 0 });
    const name = nameIn(header);
    if (name !== undefined && !this.named.has(name)) return void this.named.set(name, handle);
    // Its header was being written.
    if (handle.getSize() <= HEADER_BYTES) return void this.free.push(handle);
    handle.close();
    // A loss of power can leave a file's size without its bytes. It was never flushed then, so nothing depends on it.
    if (header.every((byte) => byte === 0)) return;
    // It may be the journal that a database needs, so going on without it is not safe either.
    throw new Error(`The file ${entry} in the store "${this.folder.name}" is damaged, or from a later release`);
  }

  /** Resolves once this many files are free. */
  reserve(count: number): Promise<void> {
    const grow = async (): Promise<void> => {
      while (!this.isClosed && this.free.length < count) {
        const file = await this.folder.getFileHandle(crypto.randomUUID(), { create: true });
        const handle = await file.createSyncAccessHandle();
        if (this.isClosed) handle.close();
        else this.free.push(handle);
      }
    };
    return (this.growth = this.growth.then(grow, grow));
  }

  /** Gives nothing if no file is free. */
  create(name: string): FileSystemSyncAccessHandle | undefined {
    const json = new TextEncoder().encode(JSON.stringify({ format: 1, name } satisfies Header));
    const header = new Uint8Array(HEADER_BYTES).fill(' '.charCodeAt(0));
    header.set(json);
    const handle = this.free.at(-1);
    if (!handle) return undefined;
    writeAll(handle, header, 0);
    this.named.set(name, handle);
    return this.free.pop();
  }

  delete(name: string): void {
    const handle = this.named.get(name);
    if (!handle) return;
    handle.truncate(0);
    this.named.delete(name);
    this.free.push(handle);
    // For a journal this is the commit.
    handle.flush();
  }

  close(): void {
    this.isClosed = true;
    for (const handle of [...this.named.values(), ...this.free.splice(0)]) handle.close();
    this.named.clear();
  }
}
