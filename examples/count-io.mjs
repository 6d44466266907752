// A shim that counts what SQLite reads, writes and syncs, and leaves the work to the VFS beneath it.
//
//   const { vfs, counts } = countingVfs('counting', sqlite3_vfs_find());
//   check(sqlite3_vfs_register(vfs, 1));
//   // Open a database and use it, then:
//   console.log(counts);

/**
 * @param {string} zName
 * @param {import('sqlite-raw').FoundVfs} base
 */
export function countingVfs(zName, base) {
  const counts = { reads: 0, bytesRead: 0, writes: 0, bytesWritten: 0, syncs: 0 };

  /**
   * @param {import('sqlite-raw').FoundVfsFile} file
   * @returns {import('sqlite-raw').VfsFile}
   */
  const counted = (file) => ({
    ...file,
    xRead(into, offset) {
      counts.reads++;
      counts.bytesRead += into.length;
      return file.xRead(into, offset);
    },
    xWrite(bytes, offset) {
      counts.writes++;
      counts.bytesWritten += bytes.length;
      return file.xWrite(bytes, offset);
    },
    xSync(flags) {
      counts.syncs++;
      return file.xSync(flags);
    },
  });

  /** @type {import('sqlite-raw').Vfs} */
  const vfs = {
    ...base,
    zName,
    xOpen(name, flags) {
      const opened = base.xOpen(name, flags);
      return { ...opened, file: opened.file && counted(opened.file) };
    },
  };
  return { vfs, counts };
}
