import { build } from 'esbuild';
import { buildKernels } from './build-kernels.mjs';

const common = { bundle: true, minify: true, keepNames: false, legalComments: 'none', logLevel: 'warning' };
const node = { ...common, platform: 'node', target: 'node20', mainFields: ['module', 'main'] };

// Bundled CommonJS packages call require, which an ES module has to make for itself.
const requireShim = "import{createRequire as __require}from'node:module';const require=__require(import.meta.url);";

await buildKernels();
await Promise.all([
  build({
    ...node,
    entryPoints: { cli: 'src/cli/main.ts', solver: 'src/solver/server.ts', index: 'src/index.ts' },
    outdir: 'dist',
    outExtension: { '.js': '.mjs' },
    chunkNames: 'chunks/[name]-[hash]',
    format: 'esm',
    splitting: true,
    banner: { js: requireShim },
  }),
  build({ ...node, entryPoints: ['src/editor/extension.ts'], outfile: 'dist/extension.js', external: ['vscode'] }),
  build({ ...common, entryPoints: ['webview/main.ts'], outfile: 'dist/webview.js', target: 'es2022' }),
]);
