cmake_minimum_required(VERSION 3.18)
project(strict-sqlite C)

execute_process(COMMAND node -p "require.resolve('sqlite-raw/engine.cmake')"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" OUTPUT_VARIABLE recipe OUTPUT_STRIP_TRAILING_WHITESPACE)
include("${recipe}")

# The target has the package's name, less its scope.
file(TO_CMAKE_PATH "$ENV{SQLITE_RAW_SOURCE_DIR}" sources)
sqlite_raw_engine(strict-sqlite SOURCE_DIR "${sources}" DEFINES SQLITE_DEFAULT_FOREIGN_KEYS=1 SQLITE_DQS=0)

# Copies the library to where an installed package is searched. On Linux its name says which C library it needs.
execute_process(COMMAND node -p "process.platform + '-' + process.arch"
  OUTPUT_VARIABLE platform OUTPUT_STRIP_TRAILING_WHITESPACE)
execute_process(COMMAND "${CMAKE_C_COMPILER}" -dumpmachine OUTPUT_VARIABLE triple ERROR_QUIET)
if(triple MATCHES musl)
  set(libc .musl)
elseif(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(libc .glibc)
endif()
add_custom_command(TARGET strict-sqlite POST_BUILD COMMAND "${CMAKE_COMMAND}" -E copy
  "$<TARGET_FILE:strict-sqlite>" "${CMAKE_CURRENT_SOURCE_DIR}/prebuilds/${platform}/strict-sqlite${libc}.node" VERBATIM)
