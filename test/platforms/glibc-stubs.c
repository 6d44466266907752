// What Debian's libstdc++ wants of glibc and musl lacks. Bun for musl needs that library to start.
#include <stdlib.h>
#include <sys/auxv.h>

char __libc_single_threaded;
unsigned long __getauxval(unsigned long type) { return getauxval(type); }
void __strftime_l(void) { abort(); }
void _dl_find_object(void) { abort(); }
void arc4random(void) { abort(); }

// Bun for arm64 calls this if it exists. The destructors of its thread-local variables then do not run.
int __cxa_thread_atexit_impl(void) { return 0; }

// Debian's libgcc_s for x64 has these two itself, in a hidden version that musl does not look at.
unsigned __cpu_model[4];
int __cpu_indicator_init(void) { return 0; }
