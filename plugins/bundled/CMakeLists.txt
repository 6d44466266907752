cmake_minimum_required(VERSION 3.18)
project(bundled C)

execute_process(COMMAND node -p "require.resolve('sqlite-raw/engine.cmake')"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" OUTPUT_VARIABLE recipe OUTPUT_STRIP_TRAILING_WHITESPACE)
include("${recipe}")

file(TO_CMAKE_PATH "$ENV{SQLITE_RAW_SOURCE_DIR}" sources)
sqlite_raw_engine(bundled SOURCE_DIR "${sources}")
