// The structures of SQLite's ABI that the addon reads or fills. test/conformance/header.test.mjs has the compiler
// compare their layout with sqlite3.h.
#pragma once

#include "sqlite/symbols.h"

namespace raw::abi {

struct File;

struct IoMethods {
  int iVersion;
  int (*xClose)(File*);
  int (*xRead)(File*, void*, int, i64);
  int (*xWrite)(File*, const void*, int, i64);
  int (*xTruncate)(File*, i64);
  int (*xSync)(File*, int);
  int (*xFileSize)(File*, i64*);
  int (*xLock)(File*, int);
  int (*xUnlock)(File*, int);
  int (*xCheckReservedLock)(File*, int*);
  int (*xFileControl)(File*, int, void*);
  int (*xSectorSize)(File*);
  int (*xDeviceCharacteristics)(File*);
  int (*xShmMap)(File*, int, int, int, volatile void**);
  int (*xShmLock)(File*, int, int, int);
  void (*xShmBarrier)(File*);
  int (*xShmUnmap)(File*, int);
  void* xFetch;
  void* xUnfetch;
};

struct File {
  const IoMethods* pMethods;
};

// Version 2 of sqlite3_vfs.
struct Vfs {
  int iVersion;
  int szOsFile;
  int mxPathname;
  Vfs* pNext;
  Str zName;
  void* pAppData;
  int (*xOpen)(Vfs*, Str, File*, int, int*);
  int (*xDelete)(Vfs*, Str, int);
  int (*xAccess)(Vfs*, Str, int, int*);
  int (*xFullPathname)(Vfs*, Str, int, char*);
  void* (*xDlOpen)(Vfs*, Str);
  void (*xDlError)(Vfs*, int, char*);
  void (*(*xDlSym)(Vfs*, void*, Str))();
  void (*xDlClose)(Vfs*, void*);
  int (*xRandomness)(Vfs*, int, char*);
  int (*xSleep)(Vfs*, int);
  int (*xCurrentTime)(Vfs*, double*);
  int (*xGetLastError)(Vfs*, int, char*);
  int (*xCurrentTimeInt64)(Vfs*, i64*);
};

struct IndexConstraint {
  int iColumn;
  unsigned char op;
  unsigned char usable;
  int iTermOffset;
};

struct IndexOrderBy {
  int iColumn;
  unsigned char desc;
};

struct IndexConstraintUsage {
  int argvIndex;
  unsigned char omit;
};

struct IndexInfo {
  int nConstraint;
  IndexConstraint* aConstraint;
  int nOrderBy;
  IndexOrderBy* aOrderBy;
  IndexConstraintUsage* aConstraintUsage;
  int idxNum;
  char* idxStr;
  int needToFreeIdxStr;
  int orderByConsumed;
  double estimatedCost;
  i64 estimatedRows;
  int idxFlags;
  u64 colUsed;
};

struct Module;

struct Vtab {
  const Module* pModule;
  int nRef;
  char* zErrMsg;
};

struct VtabCursor {
  Vtab* pVtab;
};

struct Module {
  int iVersion;
  int (*xCreate)(sqlite3*, void*, int, const Str*, Vtab**, char**);
  int (*xConnect)(sqlite3*, void*, int, const Str*, Vtab**, char**);
  int (*xBestIndex)(Vtab*, IndexInfo*);
  int (*xDisconnect)(Vtab*);
  int (*xDestroy)(Vtab*);
  int (*xOpen)(Vtab*, VtabCursor**);
  int (*xClose)(VtabCursor*);
  int (*xFilter)(VtabCursor*, int, Str, int, sqlite3_value**);
  int (*xNext)(VtabCursor*);
  int (*xEof)(VtabCursor*);
  int (*xColumn)(VtabCursor*, sqlite3_context*, int);
  int (*xRowid)(VtabCursor*, i64*);
  int (*xUpdate)(Vtab*, int, sqlite3_value**, i64*);
  int (*xBegin)(Vtab*);
  int (*xSync)(Vtab*);
  int (*xCommit)(Vtab*);
  int (*xRollback)(Vtab*);
  void* xFindFunction;
  int (*xRename)(Vtab*, Str);
  int (*xSavepoint)(Vtab*, int);
  int (*xRelease)(Vtab*, int);
  int (*xRollbackTo)(Vtab*, int);
  void* xShadowName;
  int (*xIntegrity)(Vtab*, Str, Str, int, char**);
};

struct Tokenizer;

using TokenSink = int (*)(void*, int, Str, int, int, int);

struct TokenizerMethods {
  int (*xCreate)(void*, Str*, int, Tokenizer**);
  void (*xDelete)(Tokenizer*);
  int (*xTokenize)(Tokenizer*, void*, int, Str, int, TokenSink);
};

// The start of fts5_api.
struct Fts5Api {
  int iVersion;
  int (*xCreateTokenizer)(Fts5Api*, Str, void*, TokenizerMethods*, Destructor);
};

}  // namespace raw::abi
