import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { buildKernels } from '../build-kernels.mjs';
import { replaceFile } from '../support/files.mjs';
import { projectRoot } from '../support/processes.mjs';
import { GRAMMAR_FILE, grammarNotice, matlabGrammar } from './grammar.mjs';
import { noticesFor } from './notices.mjs';
import { ALL_TARGETS, BUNDLES, WITH_DRIVER } from './targets.mjs';

/**
 * Builds the targets into `outdir`. Each file is replaced in one step and old chunks stay, so a second build
 * or a running program never meets half a file. A package is therefore built into an empty folder.
 */
export async function bundle(targets, outdir, { notices = false, debug = false } = {}) {
  const unknown = targets.find((target) => !ALL_TARGETS.includes(target));
  if (unknown) throw new Error(`There is no target "${unknown}". The targets are ${ALL_TARGETS.join(', ')}.`);
  await buildKernels();
  const output = { absWorkingDir: projectRoot, outdir, write: false, metafile: true, minify: !debug };
  const sourcemap = debug && 'inline';
  const results = await Promise.all(
    targets.filter((target) => target in BUNDLES).map((target) => build({ ...BUNDLES[target], ...output, sourcemap })),
  );
  const files = results.flatMap((result) => result.outputFiles);
  const isEntry = (file) => dirname(file.path) === outdir;
  for (const { path, contents } of files.toSorted((a, b) => isEntry(a) - isEntry(b)))
    replaceFile(path, contents, path.endsWith('cli.mjs') ? 0o755 : undefined);
  const hasGrammar = targets.includes('extension');
  if (hasGrammar) replaceFile(join(outdir, GRAMMAR_FILE), matlabGrammar());
  if (targets.some((target) => WITH_DRIVER.includes(target))) copyDriver(join(outdir, 'driver'));
  if (notices) {
    const outputs = results.flatMap((result) => Object.values(result.metafile.outputs));
    const inputs = outputs.flatMap((output) => Object.keys(output.inputs));
    replaceFile(join(outdir, 'THIRD-PARTY-NOTICES.txt'), noticesFor(inputs, hasGrammar ? [grammarNotice()] : []));
  }
  if (targets.includes('types')) await emitDeclarations(join(outdir, 'types'));
}

function copyDriver(folder) {
  const source = join(projectRoot, 'src/engine/driver');
  for (const name of readdirSync(source).filter((each) => each.endsWith('.py')))
    replaceFile(join(folder, name), readFileSync(join(source, name)));
}

/** Only the declarations that the library's own entry leads to. */
async function emitDeclarations(outDir) {
  const { default: ts } = await import('typescript');
  const { config } = ts.readConfigFile(join(projectRoot, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, projectRoot);
  const rootDir = join(projectRoot, 'src');
  const emit = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true, rootDir, outDir };
  const program = ts.createProgram([join(rootDir, 'index.ts')], { ...options, ...emit });
  const modules = new Set(['index']);
  for (const name of modules) {
    const source = program.getSourceFile(join(rootDir, `${name}.ts`));
    if (!source) throw new Error(`The library's types refer to ${name}, which is not a module of src.`);
    const { emitSkipped } = program.emit(source, (path, text) => {
      replaceFile(path, text);
      const imported = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
      for (const next of imported) if (next.startsWith('.')) modules.add(join(dirname(name), next));
    });
    if (emitSkipped) throw new Error(`No declarations could be written for ${name}. Run npm run typecheck.`);
  }
}
