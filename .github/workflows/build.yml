name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run

  # Linux builds in a container, which fixes the C library that the binaries need.
  linux:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        libc: [glibc, musl]
        include:
          - libc: glibc
            image: node:20-bookworm
            setup: apt-get update && apt-get install -y cmake libsqlcipher0 sqlcipher
            check: npm run test:install -- floors
          - libc: musl
            image: node:20-alpine
            setup: apk add build-base cmake git linux-headers openssl openssl-dev openssl-libs-static python3 sqlite-libs
            check: 'true'
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      # Not `container:`, because the runner's own actions do not start on Alpine for arm64.
      - run: >
          docker run --rm -v "$PWD:/src" -w /src -e CI ${{ matrix.image }}
          sh -c '${{ matrix.setup }} && npm test && npm run pack && ${{ matrix.check }}'
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-${{ matrix.runner }}-${{ matrix.libc }}
          path: |
            prebuilds
            plugins/*/prebuilds
          if-no-files-found: error

  macos-and-windows:
    strategy:
      fail-fast: false
      matrix:
        include:
          - runner: macos-15
          - runner: macos-15-intel
          - { runner: windows-2022, triplet: x64-windows-static }
          - { runner: windows-11-arm, triplet: arm64-windows-static }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - if: runner.os == 'macOS'
        run: |
          brew install openssl@3
          echo "MACOSX_DEPLOYMENT_TARGET=11.0" >> "$GITHUB_ENV"
          echo "OPENSSL_ROOT_DIR=$(brew --prefix openssl@3)" >> "$GITHUB_ENV"
      - if: runner.os == 'Windows'
        run: |
          vcpkg install openssl:${{ matrix.triplet }}
          echo "OPENSSL_ROOT_DIR=$VCPKG_INSTALLATION_ROOT/installed/${{ matrix.triplet }}" >> "$GITHUB_ENV"
      - run: npm test
      - run: npm run pack
      - uses: actions/upload-artifact@v4
        with:
          name: prebuilds-${{ matrix.runner }}
          path: |
            prebuilds
            plugins/*/prebuilds
          if-no-files-found: error

  # One tarball for each package, with the binaries of every platform.
  pack:
    needs: [checks, linux, macos-and-windows]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/download-artifact@v4
        with:
          pattern: prebuilds-*
          merge-multiple: true
      - run: npm run pack -- --prebuilt
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: release
