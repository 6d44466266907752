import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { SRC_LAYERS } from './scripts/layers.mjs';

/** A folder of src/ may import from those before it. It reaches the host only as `#host`, and never a package entry. */
const layering = SRC_LAYERS.map((layer, index) => {
  const later = SRC_LAYERS.slice(index + 1).map((each) => each.replace('core/', ''));
  const isPortable = layer !== 'host' && layer !== 'cli';
  const barred = [...new Set([...later, ...(isPortable ? ['host'] : [])])].map((folder) => `\\./(core/)?${folder}/`);
  if (index < SRC_LAYERS.indexOf('host')) barred.push('^#host');
  if (layer !== 'cli') barred.push('^(\\.\\./)+(index|engine|sql)\\.js');
  const patterns = barred.map((regex) => ({ regex, message: 'See the order of the folders in scripts/layers.mjs.' }));
  return { files: [`src/${layer}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  globalIgnores(['**/dist/', '{plugins,examples}/*/build/', 'build/', 'coverage/', 'release/']),
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: ['error', 'always', { null: 'ignore' }], 'prefer-const': 'error' },
  },
  { files: ['**/*.{js,cjs}'], languageOptions: { sourceType: 'commonjs' } },
  {
    files: ['**/*.{ts,mts,cts}'],
    extends: [tseslint.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  { files: ['test/browser/**'], languageOptions: { globals: globals.browser } },
  layering,
);
