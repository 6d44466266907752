// A real SQLite that behaves as Apple's does where that matters to us. The amalgamation is included at the mark.
#define SQLITE_OMIT_AUTORESET 1
#define SQLITE_OMIT_LOAD_EXTENSION 1
#define SQLITE_USE_URI 1
#define SQLITE_EXTRA_INIT add_proxy_locking
#define sqlite3_compileoption_used listed_compileoption_used
#include "amalgamation"
#undef sqlite3_compileoption_used

// Its key functions report success, and encrypt nothing.

int sqlite3_compileoption_used(const char* option) {
  return strcmp(option, "HAS_CODEC_RESTRICTED") == 0 || listed_compileoption_used(option);
}
int sqlite3_key(sqlite3* db, const void* key, int size) { return SQLITE_OK; }
int sqlite3_rekey(sqlite3* db, const void* key, int size) { return SQLITE_OK; }
int sqlite3_key_v2(sqlite3* db, const char* schema, const void* key, int size) { return SQLITE_OK; }
int sqlite3_rekey_v2(sqlite3* db, const char* schema, const void* key, int size) { return SQLITE_OK; }

// PRAGMA lock_proxy_file knows a file's locking style by the address of its methods. Given a value, it replaces them.

static sqlite3_io_methods plain, proxy;

static int control(sqlite3_file* file, int op, void* argument) {
  char** pragma = argument;
  if (op != SQLITE_FCNTL_PRAGMA || strcmp(pragma[1], "lock_proxy_file") != 0)
    return unixFileControl(file, op, argument);
  if (pragma[2]) file->pMethods = &proxy;
  pragma[0] = sqlite3_mprintf(file->pMethods == &plain ? "plain" : file->pMethods == &proxy ? "proxy" : "unknown");
  return SQLITE_OK;
}

static int open_file(sqlite3_vfs* vfs, const char* path, sqlite3_file* file, int flags, int* out_flags) {
  int rc = unixOpen(vfs, path, file, flags, out_flags);
  if (file->pMethods == &posixIoMethods) file->pMethods = &plain;
  return rc;
}

int add_proxy_locking(const char* unused) {
  plain = posixIoMethods;
  plain.xFileControl = control;
  proxy = plain;
  for (sqlite3_vfs* vfs = sqlite3_vfs_find(0); vfs; vfs = vfs->pNext) {
    if (vfs->xOpen == unixOpen) vfs->xOpen = open_file;
  }
  return SQLITE_OK;
}
