// Compiles src/kernels to build/kernels.js, which holds both WebAssembly binaries, and to its declarations.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { replaceFile } from './support/files.mjs';

const script = fileURLToPath(import.meta.url);
const root = resolve(dirname(script), '..');
const sources = join(root, 'src/kernels');
const output = join(root, 'build/kernels.js');
const declarations = join(root, 'build/kernels.d.ts');

const FLAGS = `-O3 --noAssert --runtime stub --use abort= --bindings raw --enable simd,threads --disableWarning 112
  --importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536`.split(/\s+/);

function fingerprint() {
  const hash = createHash('sha256').update(readFileSync(script));
  const files = readdirSync(sources, { recursive: true }).filter((file) => file.endsWith('.ts'));
  for (const file of files.sort()) hash.update(file).update(readFileSync(join(sources, file)));
  return `// Generated from src/kernels, ${hash.digest('hex')}\n`;
}

async function compile(extraFlags) {
  const { default: asc } = await import('assemblyscript/asc');
  const files = new Map();
  const { error, stderr } = await asc.main(
    ['src/kernels/index.ts', '--baseDir', root, '--outFile', 'kernels.wasm', ...FLAGS, ...extraFlags],
    { writeFile: (name, contents) => void files.set(name, contents) },
  );
  if (error) throw new Error(`The kernels did not compile: ${error.message}\n${stderr}`);
  return { base64: Buffer.from(files.get('kernels.wasm')).toString('base64'), types: files.get('kernels.d.ts') };
}

/** The raw exports return a `bool` as 0 or 1, which the compiler's own declarations would hide. */
function declare(types) {
  const methods = [...types.matchAll(/export function (.*);/g)].map(
    ([, signature]) => `  ${signature.replace(/: boolean$/, ': number')};\n`,
  );
  const binaries = 'export const portable: string;\nexport const relaxed: string;\n';
  return `export interface Kernels {\n${methods.join('')}}\n${binaries}`;
}

/** Does nothing when the output already matches the sources. */
export async function buildKernels() {
  const header = fingerprint();
  if (existsSync(declarations) && existsSync(output) && readFileSync(output, 'utf8').startsWith(header)) return;
  const portable = await compile([]);
  const relaxed = await compile(['--enable', 'relaxed-simd']);
  replaceFile(declarations, declare(portable.types));
  replaceFile(
    output,
    `${header}export const portable = '${portable.base64}';\nexport const relaxed = '${relaxed.base64}';\n`,
  );
}

if (process.argv[1] && resolve(process.argv[1]) === script) await buildKernels();
