name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run

  # The only job that compiles what is released. Debian, because its mirrors have OpenSSL's source.
  release:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/sqlite-raw
            ~/.cache/zig
          key: release-${{ github.sha }}
          restore-keys: release-
      - run: |
          apt-get update && apt-get install -y clang cmake libclang-rt-dev llvm
          micromamba create -y -p /opt/zig --override-channels -c conda-forge zig=0.15.2
          micromamba create -y -p /opt/emscripten --override-channels -c conda-forge emscripten=4.0.9
          ln -s /opt/zig/bin/zig /usr/local/bin/zig
      - run: PATH=$PATH:/opt/emscripten/bin npm run pack -- --all
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: release
          if-no-files-found: error

  test:
    needs: release
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022, windows-11-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/download-artifact@v4
        with:
          name: release
          path: release
      - run: npm run test:release

  test-musl:
    needs: release
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: release
          path: release
      # Not `container:`, because the runner's own actions do not start on Alpine for arm64.
      - run: >
          docker run --rm -v "$PWD:/src" -w /src -e CI node:22-alpine
          sh -c 'apk add build-base git python3 sqlite-libs && npm run test:release'
