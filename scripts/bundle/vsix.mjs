import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { readJson } from '../support/dependencies.mjs';
import { projectRoot } from '../support/processes.mjs';
import { bundle } from './bundle.mjs';
import { EDITOR_TARGETS } from './targets.mjs';

/** .vscodeignore picks from these. */
const COPIED = ['.vscodeignore', 'LICENSE', 'README.md', 'docs', 'examples', 'media', 'schemas'];
const NOT_FOR_THE_EDITOR = ['scripts', 'bin', 'exports', 'types', 'dependencies', 'devDependencies'];

/** Builds afresh in an empty folder, so that nothing left by an earlier build is shipped. */
export async function packageExtension(packagePath) {
  const staging = mkdtempSync(join(tmpdir(), 'polewright-package-'));
  try {
    await bundle(EDITOR_TARGETS, join(staging, 'dist'), { notices: true });
    for (const name of COPIED) await cp(join(projectRoot, name), join(staging, name), { recursive: true });
    const manifest = readJson(projectRoot, 'package.json');
    for (const key of NOT_FOR_THE_EDITOR) delete manifest[key];
    writeFileSync(join(staging, 'package.json'), JSON.stringify(manifest, null, 2));
    const readme = join(staging, 'README.md');
    writeFileSync(readme, withoutRelativeLinks(forInstalled(readFileSync(readme, 'utf8'))));
    await createVSIX({
      cwd: staging,
      packagePath,
      dependencies: false,
      allowMissingRepository: true,
      rewriteRelativeLinks: false,
    });
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** Whoever reads it in the Extensions view has no clone, and needs none. */
const forInstalled = (readme) =>
  readme.replace(
    /<!-- clone -->[^]*<!-- \/clone -->/,
    'To begin, press F1 and run **Polewright: Open an Example**, or **Polewright: Open the Manual** for the guides.',
  );

/** The Extensions view follows only web addresses. */
const withoutRelativeLinks = (markdown) =>
  markdown.replace(/(!?)\[([^\]]*)\]\((?!https:|#)[^)\s]*\)/g, (_, image, text) => (image ? '' : text));
