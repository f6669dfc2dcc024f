import { oneCore } from './one-core.mjs';

const common = { bundle: true, legalComments: 'none', logLevel: 'warning' };
const node = { ...common, platform: 'node', target: 'node20', mainFields: ['module', 'main'] };

// Bundled CommonJS packages call require, which an ES module has to make for itself.
const requireShim = "import{createRequire as requireFrom}from'node:module';const require=requireFrom(import.meta.url);";

/** Readers are loaded when first used, so each program has a folder of chunks, which no other shares. */
const program = (name, entry) => ({
  ...node,
  entryPoints: { [name]: entry },
  outExtension: { '.js': '.mjs' },
  chunkNames: `chunks/${name}/[name]-[hash]`,
  format: 'esm',
  splitting: true,
  banner: { js: requireShim },
});

/** The options of esbuild for each target. */
export const BUNDLES = {
  extension: { ...node, entryPoints: { extension: 'src/editor/extension.ts' }, external: ['vscode'] },
  solver: program('solver', 'src/solver/process/main.ts'),
  webview: { ...common, entryPoints: { webview: 'webview/main.ts' }, target: 'es2022' },
  cli: { ...program('cli', 'src/cli/main.ts'), plugins: [oneCore('src/cli/program.ts')] },
  // Left out so that the Matrix that the library returns is the caller's own class.
  library: { ...program('index', 'src/index.ts'), external: ['ml-matrix'] },
};

/** The programs that can start SLEPc's ranks. */
export const WITH_DRIVER = ['solver', 'cli', 'library'];
export const EDITOR_TARGETS = ['extension', 'solver', 'webview'];
export const ALL_TARGETS = [...Object.keys(BUNDLES), 'types'];
