set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

# OpenSSL comes from unpacked Debian packages, which keep its configured headers apart.
set(CMAKE_FIND_ROOT_PATH "$ENV{ARM64_ROOT}")
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_C_STANDARD_INCLUDE_DIRECTORIES "$ENV{ARM64_ROOT}/usr/include/aarch64-linux-gnu")
