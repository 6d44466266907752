// Keeps one file from being open in two engines, which would break each other's POSIX locks.
//
// The guard stands where every database file is opened, in the VFS, so it sees what no look at SQL or at a file name
// could: links, URIs, ATTACH of an expression, VACUUM INTO. Reach it through process.h only.
#pragma once

#include "process/process_state.h"

namespace raw::file_guard {

// Wraps xOpen in each of the library's built-in VFSes. `info` must live as long as the process.
void Install(int library, const LibraryInfo& info);

Str TakeConflict();

}  // namespace raw::file_guard
