cmake_minimum_required(VERSION 3.18)
project(sqlcipher C)

execute_process(COMMAND node -p "require.resolve('sqlite-raw/engine.cmake')"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}" OUTPUT_VARIABLE recipe OUTPUT_STRIP_TRAILING_WHITESPACE)
include("${recipe}")

file(TO_CMAKE_PATH "$ENV{SQLITE_RAW_SOURCE_DIR}" sources)
if(EXISTS "${sources}/sqlcipher/sqlite3.c")
  string(APPEND sources "/sqlcipher")
endif()
sqlite_raw_engine(sqlcipher SOURCE_DIR "${sources}" DEFINES
  SQLITE_HAS_CODEC
  SQLCIPHER_CRYPTO_OPENSSL
  SQLITE_TEMP_STORE=2
  SQLITE_EXTRA_INIT=sqlcipher_extra_init
  SQLITE_EXTRA_INIT_MUTEXED=sqlcipher_extra_init
  SQLITE_EXTRA_SHUTDOWN=sqlcipher_extra_shutdown)

file(STRINGS "${sources}/sqlite3.c" codec REGEX "sqlcipher_extra_init" LIMIT_COUNT 1)
if(NOT codec)
  message(FATAL_ERROR "${sources}/sqlite3.c is not the amalgamation of SQLCipher 4.7 or later.")
endif()

# Static, because the OpenSSL that Node exports would take over the calls to a shared one.
set(OPENSSL_USE_STATIC_LIBS TRUE)
set(OPENSSL_MSVC_STATIC_RT TRUE)
find_package(OpenSSL 3 COMPONENTS Crypto)
if(NOT OPENSSL_FOUND)
  message(FATAL_ERROR "SQLCipher needs the headers and the static libcrypto of OpenSSL 3. Install them:\n"
    "  Debian, Ubuntu: apt-get install libssl-dev\n"
    "  Alpine: apk add openssl-dev openssl-libs-static\n"
    "  macOS: brew install openssl@3\n"
    "  Windows: vcpkg install openssl:x64-windows-static\n"
    "If they are in an unusual place, set OPENSSL_ROOT_DIR.")
endif()
target_link_libraries(sqlcipher PRIVATE OpenSSL::Crypto "$<$<PLATFORM_ID:Windows>:crypt32;ws2_32>")
