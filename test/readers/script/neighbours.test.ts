import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { readSource } from '../../../src/readers/read';
import { writeGain } from '../../../src/writers/write-gain';
import { fromRows } from '../../../src/linalg/dense/matrix';
import { readFolder, rowsOf } from './support';

const A = [
  [0, 1],
  [2.5, 3],
];
const saved = (format) => writeGain(fromRows(A), format, { name: 'A' }).content;
const python = (lines) => `import numpy as np, control\n${lines}\ncontrol.place(A, [0, 1], [-1, -2])`;

const FOLDERS = {
  'a parameter script': {
    'main.m': 'k = 9; parameters; place([0 1; k 3], [0; 1], [-1 -2])',
    'parameters.m': 'k = 2.5;',
  },
  'a function file': {
    'main.m': "addpath('lib'); place(plant(5), [0; 1], [-1 -2])",
    'lib/plant.m': 'function A = plant(k)\nA = [0 1; half(k) 3];\nfunction h = half(k)\nh = k / 2;',
  },
  'a file that shadows a built-in': {
    'main.m': 'place(eye(2), [0; 1], [-1 -2])',
    'eye.m': 'function A = eye(n)\nA = [0 1; 2.5 3];\nend',
  },
  load: { 'main.m': 'A = 9; load model\nplace(A, [0; 1], [-1 -2])', 'model.mat': saved('mat') },
  'load into a struct': { 'main.m': "s = load('model.mat'); place(s.A, [0; 1], [-1 -2])", 'model.mat': saved('mat') },
  'load of a table': { 'main.m': "place(load('A.txt'), [0; 1], [-1 -2])", 'A.txt': '0 1\n2.5 3\n' },
  'a sibling module': {
    'main.py': python('import model as m\nA = m.plant(m.k)'),
    'model.py': 'k = 2.5\ndef plant(k): return [[0, 1], [k, 3]]\nif __name__ == "__main__": k = 9',
  },
  'a star import from a package': {
    'main.py': python('from plants.cart import *'),
    'plants/cart.py': 'A = [[0, 1], [2.5, 3]]',
  },
  loadmat: { 'main.py': python("from scipy.io import loadmat\nA = loadmat('model')['A']"), 'model.mat': saved('mat') },
  'np.load': {
    'main.py': python("import os\nA = np.load(os.path.join(os.path.dirname(__file__), 'A.npy'))"),
    'A.npy': saved('npy'),
  },
  include: {
    'main.jl': 'include("model.jl")\nplace(plant(), [0, 1], [-1, -2])',
    'model.jl': 'const k = 2.5\nplant() = [0 1; k 3]',
  },
};

for (const [name, files] of Object.entries(FOLDERS)) {
  test(`${name} is read and listed`, async (context) => {
    const { folder, systems, findings, dependencies } = await readFolder(context, files);
    assert.deepEqual([findings, rowsOf(systems[0].plant.A)], [[], A]);
    assert.ok(dependencies.includes(join(folder, Object.keys(files)[1])));
  });
  if (name.includes('shadows')) continue;
  test(`${name} is not read in an untrusted workspace`, async (context) => {
    const { systems, findings, dependencies } = await readFolder(context, files, { neighbours: false });
    assert.deepEqual([systems, findings.map(({ code }) => code), dependencies], [[], ['unresolved-value'], []]);
  });
}

test('a file that is missing is listed, so that its arrival is noticed', async (context) => {
  const { folder, dependencies } = await readFolder(context, { 'main.m': 'parameters; place(A, B, p)' });
  assert.ok(dependencies.includes(join(folder, 'parameters.m')));
});

test('a folder, a broken data file and a script that runs itself are findings', async (context) => {
  for (const [code, files] of [
    ['unresolved-value', { 'main.m': 'load model.mat\nplace(A, 1, -1)', 'model.mat/inside': '' }],
    ['unreadable', { 'main.m': 'load model.mat\nplace(A, 1, -1)', 'model.mat': saved('mat').subarray(0, 150) }],
    ['unresolved-value', { 'main.m': 'one; place(A, 1, -1)', 'one.m': 'two', 'two.m': 'one' }],
  ]) {
    assert.deepEqual(
      (await readFolder(context, files)).findings.map((finding) => finding.code),
      [code],
    );
  }
});

test('a cause in another file is reported at the use, and related to its place', async (context) => {
  const { folder, findings } = await readFolder(context, {
    'main.m': 'model\nplace(A, 1, -1)',
    'model.m': '\nA = rand;',
  });
  const [{ range, related }] = findings;
  assert.deepEqual(
    [range.file, range.start, related[0].range.file, related[0].range.start.line],
    [undefined, { line: 1, column: 6 }, join(folder, 'model.m'), 1],
  );
});

test('a notebook is read cell by cell, past magics and errors, with places inside the cells', async () => {
  const cell = (cell_type, ...source) => ({ cell_type, source });
  const cells = [
    cell('code', '%matplotlib inline\n', '!pip install control\n', 'import control\n', 'A = [[0, 1], [2.5, 3]]'),
    cell('markdown', 'A = 9'),
    cell('code', '%%bash\n', 'A=9'),
    cell('code', 'raise ValueError()\n', 'A = 9'),
    cell('code', '\n', 'K = control.place(A, [0, 1], [-1, -2])'),
  ];
  const text = JSON.stringify({ cells, metadata: { kernelspec: { language: 'python' } } });
  const [{ plant, origins, insertAfter }] = (await readSource({ path: 'a.ipynb', text, neighbours: false }, {}))
    .systems;
  assert.deepEqual(
    [rowsOf(plant.A), origins.A.definition.cell, origins.A.definition.start.line, insertAfter],
    [A, 0, 3, { line: 1, cell: 4, indent: '' }],
  );
});

test("an open notebook's cells are read in its language, where a Julia loop sets globals", async () => {
  const cells = [{ text: 'a = 1\nfor k in 1:2 a *= 2 end' }, { text: null }, { text: 'place([a;;], [1], [-1])' }];
  const { systems } = await readSource({ path: 'a.ipynb', cells, language: 'julia', neighbours: false }, {});
  assert.deepEqual([rowsOf(systems[0].plant.A), systems[0].range.cell], [[[4]], 2]);
});

test('a notebook that is broken or in another language is refused', async () => {
  for (const [text, code] of [
    ['{"cells": [', 'unreadable'],
    ['[]', 'unreadable'],
    ['{"cells": [], "metadata": {"kernelspec": {"language": "R"}}}', 'unsupported'],
  ]) {
    assert.equal((await readSource({ path: 'a.ipynb', text, neighbours: false }, {})).findings[0].code, code);
  }
});
