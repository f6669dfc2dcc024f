// A sample is a folder of files, of which the first is read. `pack` makes the file from the bytes that are mutated.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BY_THEIR_SOURCES, FOLDERS, SETTINGS } from '../../readers/script/file-cases';
import { documentOf, paragraph, zipOf } from '../live-script';
import { MATRIX, petscBytes, VECTOR } from '../petsc';
import { projectRoot } from '../shared';
import { COMMANDS } from './commands';

const INPUT = /\.(m|mlx|py|jl|ipynb|json|mat|npy|npz|mtx|gz|csv|txt)$/;
const NOT_INPUT = /(make|generate|run)[-_\w]*\.(py|m)$|(digests|expected|answers|gains)\.json$/;
const PREAMBLES = { py: 'import numpy as np\n', jl: 'using ForwardDiff\n' };

const bytesOf = (path) => readFileSync(join(projectRoot, path));
const single = (name, bytes) => ({ name, files: { [basename(name)]: bytes } });

/** A fixture that is a row of `%%` cells holds a script in each, which goes on from the lines before the first. */
function samplesIn(name) {
  const bytes = bytesOf(name);
  const language = /(?<=\.)(m|py|jl)$/.exec(name)?.[0];
  const [head, ...cells] = language ? bytes.toString().split(/^(?:# )?%% .*\n/m) : [];
  const scripts = cells.map((cell) => (PREAMBLES[language] ?? '') + head + cell);
  return (scripts.length > 0 ? scripts : [bytes]).map((content) => single(name, content));
}

function notebookOf(code) {
  const cells = code.split(/\n\n(?=\S)/).flatMap((cell) => [
    { cell_type: 'markdown', source: ['A = 9 is prose.'] },
    { cell_type: 'code', outputs: [], source: cell.split(/(?<=\n)/) },
  ]);
  return JSON.stringify({ nbformat: 4, metadata: { kernelspec: { language: 'python' } }, cells });
}

function wrappedScripts() {
  const python = `%matplotlib inline\n!echo A\n\n${bytesOf('examples/pendulum.py')}`;
  const sections = bytesOf('examples/pendulum.m').toString().split('\n\n');
  const xml = documentOf(...sections.flatMap((code) => [paragraph('text', 'A = 9'), paragraph('code', code)]));
  return [
    single('whole.ipynb', notebookOf(python)),
    { ...single('cells.ipynb', python), pack: (bytes) => notebookOf(bytes.toString()) },
    { ...single('xml.mlx', xml), pack: (bytes) => zipOf('matlab/document.xml', bytes) },
  ];
}

/** Each is read whole, and by its headers alone as for the ranks. Reading starts none. */
function petscPlants() {
  const parts = { B: 'B.petsc', E: 'E.petsc' };
  return [4, 8].flatMap((width) => {
    const files = {
      'A.petsc': petscBytes([MATRIX, 3, 3, 4, 2, 0, 2, 0, 2, 1, 2], [1.5, -2, 3, 4], width),
      'B.petsc': petscBytes([VECTOR, 3], [0, 1, 2], width),
      'E.petsc': petscBytes([MATRIX, 3, 3, -1], [2, 0, 0, 0, 3, 1, 0, 1, 4], width),
    };
    return [false, true].map((isForRanks) => ({
      name: `petsc ${width} ${isForRanks}`,
      files,
      options: { with: parts },
      isForRanks,
    }));
  });
}

/** The examples, every reader's fixtures, scripts with the files that they load, and commands. */
export function fuzzSamples() {
  const paths = ['examples', 'test/readers'].flatMap((folder) =>
    readdirSync(join(projectRoot, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  const folders = Object.entries({ ...SETTINGS, ...FOLDERS, ...BY_THEIR_SOURCES });
  return [
    ...paths
      .filter((path) => INPUT.test(path) && !NOT_INPUT.test(path))
      .sort()
      .flatMap(samplesIn),
    ...wrappedScripts(),
    ...petscPlants(),
    ...folders.map(([name, files]) => ({ name: `folder: ${name} (${Object.keys(files).join(' ')})`, files })),
    ...COMMANDS,
  ];
}
