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
  void* xTruncate;
  void* xSync;
  void* xFileSize;
  int (*xLock)(File*, int);
  void* xUnlock;
  void* xCheckReservedLock;
  int (*xFileControl)(File*, int, void*);
  void* after_control[2];
  void* version2[4];
  void* version3[2];
};

struct File {
  const IoMethods* pMethods;
};

// The start of sqlite3_vfs: the addon never makes one.
struct Vfs {
  int iVersion;
  int szOsFile;
  int mxPathname;
  Vfs* pNext;
  Str zName;
  void* pAppData;
  int (*xOpen)(Vfs*, Str, File*, int, int*);
  void* xDelete;
  void* xAccess;
  int (*xFullPathname)(Vfs*, Str, int, char*);
  void* (*xDlOpen)(Vfs*, Str);
  void (*xDlError)(Vfs*, int, char*);
  void* xDlSym;
  void (*xDlClose)(Vfs*, void*);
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

}  // namespace raw::abi
