import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The layers that each folder may import. docs/architecture.md gives the reasons. */
const LAYERS = {
  'src/kernels': { uses: [] },
  'src/linalg': { uses: [], node: true },
  'src/contract': { uses: [], typesOf: ['linalg'] },
  'src/control': { uses: ['contract', 'linalg'] },
  'src/readers': { uses: ['contract', 'linalg'], node: true },
  'src/writers': { uses: ['contract', 'linalg'], node: true },
  'src/solver': { uses: ['contract', 'linalg', 'control', 'readers', 'writers'], node: true },
  'src/cli': { uses: ['contract', 'linalg', 'solver', 'writers'], typesOf: ['readers'], node: true },
  'src/editor': { uses: ['contract', 'solver'], node: true, vscode: true },
  webview: { uses: ['contract'] },
};
const layerName = (folder) => folder.replace('src/', '');
const TOOLKIT_MODULE = 'webview/toolkit.ts';

function importRule(folder, { toolkit = false } = {}) {
  const { uses, typesOf = [], node, vscode } = LAYERS[folder];
  const foreign = Object.keys(LAYERS)
    .map(layerName)
    .filter((layer) => layer !== layerName(folder) && !uses.includes(layer));
  const patterns = foreign.map((layer) => ({
    regex: `^(\\.\\./)+(src/)?${layer}(/|$)`,
    allowTypeImports: typesOf.includes(layer),
    message: `${folder} must not depend on ${layer}.`,
  }));
  if (!node) patterns.push({ regex: '^node:', message: `${folder} does no input or output.` });
  if (!vscode) patterns.push({ regex: '^vscode$', message: 'Only src/editor imports vscode.' });
  if (vscode) {
    patterns.push({
      regex: '/solver/(?!client|protocol)',
      message: 'The extension host neither parses nor computes: go through the solver client.',
    });
  }
  if (!toolkit)
    patterns.push({ regex: 'webview-ui-toolkit|fast-element', message: `Only ${TOOLKIT_MODULE} imports the toolkit.` });
  return { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] };
}

export default tseslint.config(
  { ignores: ['dist', 'build', '.cache', '**/fixtures'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'no-eval': 'error', 'no-new-func': 'error' },
  },
  { files: ['webview/**', 'test/editor/**', 'bench/editor/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts', 'webview/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  ...Object.keys(LAYERS).map((folder) => ({ files: [`${folder}/**/*.ts`], rules: importRule(folder) })),
  { files: [TOOLKIT_MODULE], rules: importRule('webview', { toolkit: true }) },
);
