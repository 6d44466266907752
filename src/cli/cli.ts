#!/usr/bin/env node
// The command `sqlite-raw`: reads the arguments, and sets the exit code.
import { parseArgs } from 'node:util';
import { build } from './build.js';
import { copyBinaries, TARGETS } from './copy-binaries.js';
import { doctor, version } from './doctor.js';
import { problemOf } from './report.js';

const USAGE = `Usage: sqlite-raw doctor [provider or library path] [--check] [--json]
       sqlite-raw copy-binaries FOLDER [--target PLATFORM]
       sqlite-raw build

doctor         Reports the platform, the addon and each provider, and runs a short self-test on each.
               Without an argument it examines system and whichever of bundled and sqlcipher are installed,
               and finds the project's packages that get the original in place of an adapter.
  --check      Also try each part of SQLite, and list what the engine has, lacks and gets wrong
  --json       Print the report as JSON

copy-binaries  Copies the addon and the project's engines into the folder of a bundle or an executable.
  --target     Copy those for another platform: linux-x64, linux-arm64, linux-x64-musl, linux-arm64-musl,
               darwin-x64, darwin-arm64, win32-x64 or win32-arm64

build          Compiles the addon, where no prebuilt one fits. It needs a C++17 compiler, make and Python 3.

  --help       Print this
  --version    Print the version of sqlite-raw

The exit code is 0 if all is well, 1 if something needs fixing, and 2 for wrong arguments.`;

const OPTIONS = {
  check: { type: 'boolean' },
  json: { type: 'boolean' },
  target: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

/** The work that the arguments ask for. It fails by throwing, or by returning false once it has said why. */
function readArguments(): () => boolean | void {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (values.help || values.version) return () => console.log(values.help ? USAGE : version);

  const [command, ...words] = positionals;
  const fits = (most: number, ...options: string[]): boolean =>
    words.length <= most && !words.includes('') && Object.keys(values).every((given) => options.includes(given));
  switch (command) {
    case 'doctor':
      if (!fits(1, 'check', 'json')) throw new Error('doctor takes one provider or library path, --check and --json');
      return () => doctor(words[0], values);
    case 'copy-binaries': {
      if (!words[0] || !fits(1, 'target')) throw new Error('copy-binaries takes one folder, and --target');
      const target = values.target === undefined ? undefined : TARGETS.get(values.target);
      if (values.target !== undefined && !target) throw new Error(`Unknown target "${values.target}"`);
      return () => copyBinaries(words[0], target);
    }
    case 'build':
      if (!fits(0)) throw new Error('build takes no arguments');
      return build;
    default:
      throw new Error(command === undefined ? 'No command was given' : `Unknown command "${command}"`);
  }
}

function main(): number {
  let work;
  try {
    work = readArguments();
    return work() === false ? 1 : 0;
  } catch (error) {
    console.error(work ? problemOf(error).message : `${problemOf(error).message}\n\n${USAGE}`);
    return work ? 1 : 2;
  }
}

process.exitCode = main();
