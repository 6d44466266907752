// Puts the guards of this folder into a library's built-in VFSes, where every file and extension is opened. There they
// see what no look at SQL or at a name could: links, URIs, ATTACH of an expression, VACUUM INTO.
#pragma once

#include "process/process_state.h"
#include "sqlite/structs.h"

namespace raw {

// A library as its hooks see it.
struct HookedLibrary {
  int number;
  const LibraryInfo* info;
  abi::Vfs original;  // Its methods before they were replaced
};

// `info` must live as long as the process. Reach this through process_state.h only.
void InstallVfsHooks(int library, const LibraryInfo& info);

}  // namespace raw
