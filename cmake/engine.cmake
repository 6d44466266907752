# The recipe that turns a SQLite amalgamation into an engine: a shared library that exports SQLite's C API and nothing
# else. The bundled and sqlcipher plugins use it, and so can any other plugin:
#
#   sqlite_raw_engine(<name> SOURCE_DIR <folder with sqlite3.c> [DEFINES <option>...])
#
# It adds the target <name>, which writes <build folder>/Release/<name>.node. That is no Node addon. The suffix lets
# node-gyp-build find it, and makes packagers keep it out of their archives.

include(CheckSymbolExists)

set(SQLITE_RAW_FLAGS "" CACHE STRING "More flags for the compiler and the linker. They come last, so they win.")
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(SQLITE_RAW_DEFAULT_DEFINES
  SQLITE_THREADSAFE=1
  # Statistics take a global mutex on every allocation. sqlite3_config can switch them back on.
  SQLITE_DEFAULT_MEMSTATUS=0
  SQLITE_ENABLE_CARRAY
  SQLITE_ENABLE_COLUMN_METADATA
  SQLITE_ENABLE_DBSTAT_VTAB
  SQLITE_ENABLE_FTS3
  SQLITE_ENABLE_FTS3_PARENTHESIS
  SQLITE_ENABLE_FTS4
  SQLITE_ENABLE_FTS5
  SQLITE_ENABLE_GEOPOLY
  SQLITE_ENABLE_MATH_FUNCTIONS
  SQLITE_ENABLE_NORMALIZE
  SQLITE_ENABLE_PERCENTILE
  SQLITE_ENABLE_PREUPDATE_HOOK
  SQLITE_ENABLE_RTREE
  SQLITE_ENABLE_SESSION
  SQLITE_ENABLE_SNAPSHOT
  SQLITE_ENABLE_STAT4)

# Tells SQLite of the C library's functions, as its own configure script would.
function(_sqlite_raw_detect_libc name)
  foreach(probe gmtime_r:time.h localtime_r:time.h usleep:unistd.h fdatasync:unistd.h)
    string(REPLACE ":" ";" probe "${probe}")
    list(GET probe 0 symbol)
    list(GET probe 1 header)
    string(TOUPPER "HAVE_${symbol}" macro)
    check_symbol_exists(${symbol} ${header} ${macro})
    if(${macro})
      target_compile_definitions(${name} PRIVATE ${macro}=1)
    endif()
  endforeach()
endfunction()

# The process may hold other copies of SQLite and OpenSSL (Node has both). The engine's calls must reach its own.
function(_sqlite_raw_isolate name)
  if(WIN32)
    target_compile_definitions(${name} PRIVATE "SQLITE_API=__declspec(dllexport)")
    if(MINGW)
      target_link_options(${name} PRIVATE -static)
    endif()
  elseif(APPLE AND CMAKE_CROSSCOMPILING)
    # zig's linker takes no list of exports.
    set_target_properties(${name} PROPERTIES C_VISIBILITY_PRESET hidden)
    target_compile_definitions(${name} PRIVATE "SQLITE_API=__attribute__((visibility(\"default\")))")
  elseif(APPLE)
    target_link_options(${name} PRIVATE "LINKER:-exported_symbol,_sqlite3*")
  else()
    set(exports "${CMAKE_CURRENT_BINARY_DIR}/${name}.map")
    file(WRITE "${exports}" "{ global: sqlite3*; local: *; };\n")
    target_compile_options(${name} PRIVATE -fno-semantic-interposition)
    target_link_options(${name} PRIVATE -Wl,-Bsymbolic "-Wl,--version-script=${exports}")
  endif()
endfunction()

function(sqlite_raw_engine name)
  cmake_parse_arguments(PARSE_ARGV 1 ENGINE "" SOURCE_DIR DEFINES)
  if(NOT EXISTS "${ENGINE_SOURCE_DIR}/sqlite3.c")
    message(FATAL_ERROR "There is no sqlite3.c in '${ENGINE_SOURCE_DIR}'. "
      "Set SQLITE_RAW_SOURCE_DIR to the absolute path of the folder that holds the amalgamation.")
  endif()

  # An option of the caller's replaces the default of the same name.
  set(defines ${SQLITE_RAW_DEFAULT_DEFINES})
  foreach(define IN LISTS ENGINE_DEFINES)
    string(REGEX REPLACE "=.*" "" option "${define}")
    list(FILTER defines EXCLUDE REGEX "^${option}(=|$)")
  endforeach()

  add_library(${name} SHARED "${ENGINE_SOURCE_DIR}/sqlite3.c")
  target_compile_definitions(${name} PRIVATE ${defines} ${ENGINE_DEFINES})
  # The generator expression stops Visual Studio and Xcode from adding a folder of their own.
  set_target_properties(${name} PROPERTIES
    PREFIX "" SUFFIX ".node" NO_SONAME ON
    LIBRARY_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}/Release>"
    RUNTIME_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}/Release>")
  _sqlite_raw_isolate(${name})

  if(NOT WIN32)
    _sqlite_raw_detect_libc(${name})
    find_package(Threads REQUIRED)
    target_link_libraries(${name} PRIVATE Threads::Threads ${CMAKE_DL_LIBS} m)
  endif()

  separate_arguments(flags NATIVE_COMMAND "${SQLITE_RAW_FLAGS}")
  target_compile_options(${name} PRIVATE ${flags})
  target_link_options(${name} PRIVATE ${flags})
endfunction()
