// SQLite's operating system: a clock and random bytes, from ../src/system.ts. Files are for the VFSes in JavaScript,
// which inherit the rest from this one.
#include <sqlite3.h>

#define RAW_IMPORT(name) __attribute__((import_module("system"), import_name(#name)))

RAW_IMPORT(randomness) int Randomness(sqlite3_vfs* vfs, int size, char* into);
RAW_IMPORT(sleep) int Sleep(sqlite3_vfs* vfs, int microseconds);
RAW_IMPORT(currentTime) int CurrentTime(sqlite3_vfs* vfs, sqlite3_int64* time);

static int Open(sqlite3_vfs* vfs, const char* path, sqlite3_file* file, int flags, int* out_flags) {
  file->pMethods = 0;
  return SQLITE_CANTOPEN;
}

static int Delete(sqlite3_vfs* vfs, const char* path, int syncs_folder) { return SQLITE_IOERR_DELETE_NOENT; }

static int Access(sqlite3_vfs* vfs, const char* path, int flags, int* result) {
  *result = 0;
  return SQLITE_OK;
}

static int FullPathname(sqlite3_vfs* vfs, const char* path, int size, char* into) {
  sqlite3_snprintf(size, into, "%s", path);
  return SQLITE_OK;
}

static int LastError(sqlite3_vfs* vfs, int size, char* into) { return 0; }

int sqlite3_os_init(void) {
  static sqlite3_vfs vfs = {.iVersion = 2,
                            .szOsFile = sizeof(sqlite3_file),
                            .mxPathname = 1024,
                            .zName = "wasm",
                            .xOpen = Open,
                            .xDelete = Delete,
                            .xAccess = Access,
                            .xFullPathname = FullPathname,
                            .xRandomness = Randomness,
                            .xSleep = Sleep,
                            .xGetLastError = LastError,
                            .xCurrentTimeInt64 = CurrentTime};
  return sqlite3_vfs_register(&vfs, 1);
}

int sqlite3_os_end(void) { return SQLITE_OK; }
