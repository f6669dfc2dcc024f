import { join, relative } from 'node:path';
import { projectRoot } from '../support/processes.mjs';

/**
 * esbuild gives a chunk to each set of entries that share a file, and Node takes half a millisecond for each. Here every
 * lazy module of the project imports `core` too, which is loaded by then, so that all that `core` needs is one chunk.
 */
export const oneCore = (core) => ({
  name: 'one-core',
  setup(build) {
    const path = join(projectRoot, core);
    build.onResolve({ filter: /^\./ }, async ({ path: asked, kind, importer, resolveDir }) => {
      if (kind !== 'dynamic-import' || importer.includes('node_modules')) return undefined;
      const found = await build.resolve(asked, { kind: 'import-statement', resolveDir });
      if (found.errors.length > 0 || found.path === path) return undefined;
      return { path: relative(projectRoot, found.path), namespace: 'lazy' };
    });
    build.onLoad({ filter: /./, namespace: 'lazy' }, ({ path: lazy }) => ({
      contents: `import ${JSON.stringify(path)}; export * from ${JSON.stringify(join(projectRoot, lazy))};`,
      resolveDir: projectRoot,
    }));
  },
});
