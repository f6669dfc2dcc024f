import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { projectRoot } from '../support/processes.mjs';
import { bundlePath } from './bundle-path.mjs';

/** In a bundle, a module's own place would be the bundle's. */
function withOwnPlace(path, text) {
  const place = (each) => `inProject(${JSON.stringify(relative(projectRoot, each))})`;
  const places = {
    __dirname: place(dirname(path)),
    __filename: place(path),
    'import.meta.url': `require('node:url').pathToFileURL(${place(path)}).href`,
  };
  return text.replace(/\b(__dirname|__filename|import\.meta\.url)\b/g, (name) => places[name]);
}

const ownPlaces = {
  name: 'own-places',
  setup(build) {
    build.onLoad({ filter: /\.(ts|mjs)$/ }, ({ path }) => ({
      contents: withOwnPlace(path, readFileSync(path, 'utf8')),
      loader: path.endsWith('.ts') ? 'ts' : 'js',
    }));
  },
};

/**
 * Bundles each file with the sources that it imports, into a folder of the project. A bundle starts sooner than tsx
 * loads some hundred modules, calls between its modules are plain calls, and Windows' Node needs no compiler for it.
 */
export async function compileTests(files, folder) {
  const { build } = await import('esbuild');
  const root = JSON.stringify(relative(folder, projectRoot));
  await build({
    absWorkingDir: projectRoot,
    entryPoints: files.map((file) => ({ in: file, out: bundlePath('', file).slice(0, -'.js'.length) })),
    outdir: folder,
    bundle: true,
    platform: 'node',
    packages: 'external',
    sourcemap: 'linked',
    sourcesContent: false,
    banner: { js: `"use strict";const inProject = (path) => require('node:path').join(__dirname, ${root}, path);` },
    plugins: [ownPlaces],
    logLevel: 'error',
  });
}
