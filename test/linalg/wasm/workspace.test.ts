import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CapacityError } from '../../../src/linalg/errors';
import { Block } from '../../../src/linalg/wasm/block';
import { Workspace } from '../../../src/linalg/wasm/workspace';
import { add, scale, transpose, block, putBlock, copy } from '../../../src/linalg/dense/matrix';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { assertClose, testBothPaths, times, withTuning } from '../dense/support';

test('views survive growth, and memory that is handed out again is cleared', () => {
  const workspace = new Workspace();
  const early = workspace.doubles(3).fill(2);
  const address = workspace.scoped(() => workspace.doubles(1e6).fill(5).byteOffset);
  workspace.kernels.scaleVector(3, 4, early.byteOffset);
  assert.deepEqual([...early], [8, 8, 8]);
  const again = workspace.integers(2e6 + 101);
  assert.equal(again.byteOffset, address);
  assert.ok(again.every((value) => value === 0));
});

test('a request beyond the limit fails with its size and leaves the workspace usable', () => {
  const workspace = new Workspace();
  assert.throws(
    () => workspace.allocate(5 * 2 ** 30),
    (error) => error instanceof CapacityError && /5\.0 GiB/.test(error.message),
  );
  assert.equal(workspace.doubles(2).length, 2);
});

function checkProductsOnParts(workspace) {
  const random = seededRandom(1);
  for (const form of ['NN', 'TN', 'NT', 'TT']) {
    for (const [m, n, k] of [
      [13, 11, 9],
      [13, 2, 9],
      [3, 11, 2],
      [8, 10, 0],
    ]) {
      const [A, B, C] = [0, 1, 2].map(() => randomMatrix(17, 16, random));
      const shapeA = form[0] === 'T' ? [k, m] : [m, k];
      const shapeB = form[1] === 'T' ? [n, k] : [k, n];
      const result = Block.from(workspace, C);
      const left = Block.from(workspace, A).part(1, 2, ...shapeA);
      result.part(3, 1, m, n).setProduct(form, left, Block.from(workspace, B).part(2, 3, ...shapeB), -2, 0.5);

      const oriented = (M, letter) => (letter === 'T' ? transpose(M) : M);
      const exact = times(oriented(block(A, 1, 2, ...shapeA), form[0]), oriented(block(B, 2, 3, ...shapeB), form[1]));
      const expected = copy(C);
      putBlock(expected, 3, 1, add(scale(block(C, 3, 1, m, n), 0.5), exact, -2));
      assertClose(result.toDense(), expected);
    }
  }
  workspace.release();
}

testBothPaths('the product honours leading dimensions, transposes, alpha and beta', () => {
  for (const registerTile of [4, 5]) withTuning({ registerTile }, () => checkProductsOnParts(new Workspace()));
});

testBothPaths('addresses above 2³¹ work', () => {
  const workspace = new Workspace();
  workspace.allocate(3 * 2 ** 30);
  checkProductsOnParts(workspace);
});

test('beta = 0 ignores what the result held', () => {
  const workspace = new Workspace();
  const C = Block.allocate(workspace, 6, 6);
  workspace.doublesAt(C.address, 36).fill(NaN);
  const I = Block.identity(workspace, 6);
  assert.deepEqual(C.setProduct('NN', I, I).toDense(), I.toDense());
});
