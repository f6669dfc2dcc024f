import assert from 'node:assert/strict';
import { test } from 'node:test';
import { complex } from '../../../src/linalg/complex';
import { toSparse } from '../../../src/linalg/sparse/matrix';
import { analyzePencil } from '../../../src/linalg/sparse/pencil';
import { loadVariables } from '../../../src/readers/data/load';
import { needsShared, sharedPath } from '../../support/shared';
import { checkSolves } from './pencils';

async function loadPencil(file) {
  const variables = await loadVariables(sharedPath('models', file));
  const A = variables.get('A') ?? [...variables.values()][0];
  return { A: toSparse(A.matrix), E: variables.has('E') ? toSparse(variables.get('E').matrix) : null };
}

/** A shift for each model, close to a known mode where there is one. */
const MODELS = {
  'af23560.mat': complex(-0.27),
  'bips98_606.mat': complex(-0.111271, 4.87606),
  'hf2d1.mat': complex(0.134172),
  'hf2d_cd1.mat': complex(1.029306),
  'hf2d9.mat': complex(0.280778),
  'olm1000.mtx': complex(4.510194),
  'rail_1357.mat': complex(0, 1e-3),
  'rdb2048l.mtx': complex(0.106654, 1.901178),
  'tols1090.mat': complex(-0.156, 156),
};

for (const [file, nearMode] of Object.entries(MODELS)) {
  test(`${file} is solved with small backward errors`, needsShared, async () => {
    const pencil = await loadPencil(file);
    const analysis = analyzePencil(pencil.A, pencil.E);
    for (const shift of pencil.A.rows < 10000 ? [complex(0), nearMode] : [nearMode]) {
      const factors = analysis.factor(shift);
      checkSolves(pencil, factors, { label: file });
      factors.release();
    }
  });
}

test('inertia brackets the modes of hf2d9 that SciPy finds: 0.280778, and −0.014972 twice', needsShared, async () => {
  const analysis = analyzePencil((await loadPencil('hf2d9.mat')).A, null);
  const modesAbove = (shift) => analysis.factor(complex(shift)).inertia.positive;
  assert.deepEqual([0.28078, 0.28077, -0.01497, -0.01498].map(modesAbove), [0, 1, 1, 3]);
});
