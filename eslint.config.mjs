import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The layers that each folder may import. docs/contributing/architecture.md gives the reasons. */
const LAYERS = {
  'src/kernels': { uses: [] },
  'src/linalg': { uses: [], node: true },
  'src/contract': { uses: [], typesOf: ['linalg'] },
  'src/notation': { uses: ['contract'] },
  'src/wire': { uses: ['contract'] },
  'src/control': { uses: ['contract', 'linalg'] },
  'src/controller': { uses: ['contract', 'linalg', 'control'] },
  'src/readers': { uses: ['contract', 'notation', 'linalg'], node: true },
  'src/writers': { uses: ['contract', 'linalg'], node: true },
  'src/engine': { uses: ['contract', 'linalg', 'writers'], node: true },
  'src/solver': {
    uses: ['contract', 'notation', 'wire', 'linalg', 'control', 'controller', 'readers', 'writers', 'engine'],
    node: true,
  },
  'src/cli': { uses: ['contract', 'notation', 'linalg', 'solver', 'writers'], typesOf: ['readers'], node: true },
  'src/editor': { uses: ['contract', 'notation', 'wire', 'solver'], node: true, vscode: true },
  webview: { uses: ['contract', 'notation', 'wire'] },
};

/** Inside a layer: its folders in order. Each may import those before it, and none the layer's own top files. */
const FOLDER_ORDER = {
  'src/control': [
    'common',
    'measures',
    'plant',
    'subspace',
    'modes',
    'riccati',
    'verify',
    'methods',
    'design',
    'report',
    'explore',
  ],
  'src/controller': ['model', 'loop', 'structure', 'judge', 'tune'],
};
/** The three parts of the solver run in different threads, and share only the protocol. */
const SOLVER_PARTS = ['client', 'process', 'service'];

const layerName = (folder) => folder.replace('src/', '');
const TOOLKIT_MODULE = 'webview/toolkit.ts';

function importRule(folder, { toolkit = false, also = [] } = {}) {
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
  return { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [...patterns, ...also] }] };
}

function folderRules(layer, order) {
  const topFiles = readdirSync(new URL(layer, import.meta.url)).flatMap((name) => name.match(/^.+(?=\.ts$)/) ?? []);
  return order.map((folder, position) => {
    const later = [...order.slice(position + 1), ...topFiles].join('|');
    const also = [
      {
        regex: `^(\\.\\./)+(${later})(/|$)`,
        message: `${folder} may import only the folders before it: ${order.join(' → ')}.`,
      },
    ];
    return { files: [`${layer}/${folder}/**/*.ts`], rules: importRule(layer, { also }) };
  });
}

function solverRule(part) {
  const others = SOLVER_PARTS.filter((other) => other !== part).join('|');
  const also = [
    {
      regex: `^\\.\\./(${others})/`,
      allowTypeImports: true,
      message: 'The parts of the solver share only the protocol.',
    },
  ];
  return { files: [`src/solver/${part}/**/*.ts`], rules: importRule('src/solver', { also }) };
}

export default tseslint.config(
  { ignores: ['dist', 'build', '.cache', '**/fixtures'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'no-eval': 'error', 'no-new-func': 'error' },
  },
  {
    files: ['src/**', 'scripts/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { name: 'node:fs', importNames: ['cpSync'], message: 'On Windows, that of Node 22 garbles accents. Use cp.' },
      ],
    },
  },
  { files: ['webview/**', 'test/editor/**', 'bench/editor/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts', 'webview/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  ...Object.keys(LAYERS).map((folder) => ({ files: [`${folder}/**/*.ts`], rules: importRule(folder) })),
  ...Object.entries(FOLDER_ORDER).flatMap(([layer, order]) => folderRules(layer, order)),
  ...SOLVER_PARTS.map(solverRule),
  { files: [TOOLKIT_MODULE], rules: importRule('webview', { toolkit: true }) },
);
