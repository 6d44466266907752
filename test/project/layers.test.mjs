// The checks of `npm run lint` that hold the folders in their order.
import { ESLint } from 'eslint';
import { expect, it } from 'vitest';
import { root } from '../../scripts/build/process.mjs';
import { wrongIncludes } from '../../scripts/layers.mjs';

it.each([
  ['core/state/a.ts', '../bridge/native.js', 0],
  ['core/state/a.ts', '#host', 0],
  ['core/state/a.ts', '../guards/key.js', 1],
  ['core/state/a.ts', '../../host/node/platform.js', 1],
  ['core/base/a.ts', '#host', 1],
  ['host/node/a.ts', '../../core/state/result.js', 1],
  ['api/engine/a.ts', '../../helpers/check.js', 1],
  ['helpers/a.ts', '../index.js', 1],
])('finds in src/%s, which imports %s, %i faults', async (file, from, faults) => {
  const [{ messages }] = await new ESLint({ cwd: root }).lintText(`import '${from}';`, { filePath: `src/${file}` });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(Array(faults).fill('no-restricted-imports'));
});

it.each([
  ['runtime/a.h', '"bridge/layout.h"', 0],
  ['bridge/a.h', '<node_api.h>', 0],
  ['runtime/a.h', '"guards/pragma.h"', 1],
  ['process/a.h', '<node_api.h>', 1],
  ['base/a.h', '"../api/a.h"', 1],
])('finds in native/%s, which includes %s, %i faults', (file, header, faults) => {
  expect(wrongIncludes(`native/${file}`, `#include ${header}\n`)).toHaveLength(faults);
});
