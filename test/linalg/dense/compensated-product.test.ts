import assert from 'node:assert/strict';
import { compensatedTransposeProduct } from '../../../src/linalg/dense/compensated-product';
import { at, fromFunction } from '../../../src/linalg/dense/matrix';
import { seededRandom } from '../../../src/linalg/random';
import { testBothPaths } from './support';

testBothPaths('inner products of 45-bit integers, which need over 90 bits, are exact', () => {
  const random = seededRandom(1);
  const integer = () => Math.round((random() - 0.5 + random() / 2 ** 32) * 2 ** 46);
  for (const rows of [0, 1, 8, 21]) {
    const [A, X] = [fromFunction(rows, 5, integer), fromFunction(rows, 3, integer)];
    const { high, low } = compensatedTransposeProduct(A, X);
    for (let i = 0; i < 5; i++) {
      for (let j = 0; j < 3; j++) {
        let exact = 0n;
        for (let k = 0; k < rows; k++) exact += BigInt(at(A, k, i)) * BigInt(at(X, k, j));
        assert.equal(at(high, i, j), Number(exact));
        assert.equal(BigInt(at(high, i, j)) + BigInt(at(low, i, j)), exact);
      }
    }
  }
});
