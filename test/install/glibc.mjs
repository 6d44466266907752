// Holds Linux binaries to the floors that docs/install.md promises.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { root } from './support.mjs';

const compare = (a, b) => a.localeCompare(b, 'en', { numeric: true });

/** Checks that a binary needs no newer glibc or libstdc++ than its row in the docs says, and no other library. */
export function expectDocumentedFloor(file) {
  const name = basename(file).split('.')[0];
  const row = readFileSync(join(root, 'docs/install.md'), 'utf8')
    .split('\n')
    .find((line) => line.startsWith(`| \`${name}.glibc.node\``));
  const elf = execFileSync('readelf', ['--dynamic', '--version-info', file], { encoding: 'utf8' });

  for (const library of ['GLIBC', 'GLIBCXX']) {
    const versionsIn = (text) => text.match(new RegExp(`(?<=${library}_)[\\d.]+`, 'g')) ?? ['0'];
    const needed = versionsIn(elf).sort(compare).at(-1);
    const [promised] = versionsIn(row);
    expect(
      compare(needed, promised),
      `${name} needs ${library}_${needed}; the docs say ${promised}`,
    ).toBeLessThanOrEqual(0);
  }
  const needs = elf.match(/(?<=Shared library: \[)[^\]]+/g);
  expect(needs.filter((library) => !/^(ld-linux|lib(c|m|dl|pthread|gcc_s|stdc\+\+)\.so)/.test(library))).toEqual([]);
}
