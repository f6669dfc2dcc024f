import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fromFunction, toRows } from '../../../src/linalg/dense/matrix';
import { seededRandom } from '../../../src/linalg/random';
import { sparseTranspose, toSparse } from '../../../src/linalg/sparse/matrix';
import { sortByDissection } from '../../../src/linalg/sparse/ordering/dissection';
import { countingUp, findBorder, graphOfSum } from '../../../src/linalg/sparse/ordering/graph';
import { matchRows } from '../../../src/linalg/sparse/ordering/matching';
import { sortByMinimumDegree } from '../../../src/linalg/sparse/ordering/minimum-degree';
import { orderForLittleFill } from '../../../src/linalg/sparse/ordering/order';
import { eliminationTree } from '../../../src/linalg/sparse/symbolic/elimination-tree';
import {
  below,
  borderedPencil,
  diagonalEntries,
  entriesOf,
  fromEntries,
  gridOperator,
  randomSparse,
  shuffled,
} from './pencils';

const graphOf = (A) => graphOfSum([A, sparseTranspose(A)]);
const fillOf = (tree) => tree.below.reduce((sum, count) => sum + count, 0);
const bestTree = (graph) => orderForLittleFill(graph, findBorder(graph));

const ORDERINGS = {
  dissection: (graph, order) => sortByDissection(graph, order, graph.size),
  'minimum degree': (graph, order) => sortByMinimumDegree(graph, order, new Int32Array(graph.size)),
};

function treeBy(sort, graph) {
  const order = countingUp(graph.size);
  sort(graph, order);
  assert.deepEqual(order.toSorted(), countingUp(graph.size));
  return eliminationTree(graph, order);
}

/** The entries below each diagonal of the factor, by joining the neighbours of one vertex after another. */
function eliminateBySets({ start, neighbours }, order) {
  const adjacent = Array.from(order, (_, v) => new Set(neighbours.subarray(start[v], start[v + 1])));
  return order.map((pivot) => {
    adjacent[pivot].delete(pivot);
    for (const v of adjacent[pivot]) {
      adjacent[v].delete(pivot);
      for (const other of adjacent[pivot]) adjacent[v].add(other);
    }
    return adjacent[pivot].size;
  });
}

for (const [name, sort] of Object.entries(ORDERINGS)) {
  test(`${name} orders any graph, and the column counts are those of elimination`, () => {
    for (let seed = 1; seed <= 40; seed++) {
      const random = seededRandom(seed);
      const n = 1 + below(random, 200);
      const edges = Array.from({ length: below(random, 3 * n) }, () => [below(random, n), below(random, n), 1]);
      const graph = graphOf(fromEntries(n, edges));
      const tree = treeBy(sort, graph);
      assert.deepEqual(tree.below, eliminateBySets(graph, tree.order), `seed ${seed}`);
    }
  });

  test(`${name} fills a grid far less than a band does, in any numbering`, () => {
    const side = 127;
    const place = shuffled(side ** 2, seededRandom(1));
    const grid = gridOperator([side, side]);
    const scrambled = fromEntries(
      side ** 2,
      entriesOf(grid).map(([i, j]) => [place[i], place[j], 1]),
    );
    for (const A of [grid, scrambled]) assert.ok(fillOf(treeBy(sort, graphOf(A))) < side ** 3 / 5);
  });
}

test('a tree is ordered without fill', () => {
  const random = seededRandom(2);
  const n = 30000;
  const A = fromEntries(
    n,
    Array.from({ length: n - 1 }, (_, v) => [v + 1, below(random, v + 1), 1]),
  );
  assert.equal(fillOf(bestTree(graphOf(A))), n - 1);
});

test('the work on a plane grid is under half that of classical dissection', () => {
  const side = 255;
  // George needs 829/84 k³ multiplications. Diagonal separators cut a five-point grid better than his straight ones.
  const multiplications = bestTree(graphOf(gridOperator([side, side]))).flops / 2;
  assert.ok(multiplications < (829 / 84) * side ** 3 * 0.5, `${multiplications / side ** 3}`);
});

test('dissection is chosen for a solid grid, where it needs under half the work of minimum degree', () => {
  const graph = graphOf(gridOperator([26, 26, 26]));
  assert.ok(bestTree(graph).flops < treeBy(ORDERINGS['minimum degree'], graph).flops / 2);
});

test('dissection beats minimum degree on an unstructured mesh', () => {
  // Scattered points in a cube, each joined to those near it.
  const random = seededRandom(5);
  const points = Array.from({ length: 3000 }, () => [random(), random(), random()]);
  const edges = [];
  points.forEach(([x, y, z], i) => {
    for (let j = 0; j < i; j++) {
      if ((x - points[j][0]) ** 2 + (y - points[j][1]) ** 2 + (z - points[j][2]) ** 2 < 0.0144) edges.push([i, j, 1]);
    }
  });
  const graph = graphOf(fromEntries(points.length, edges));
  const [dissected, greedy] = Object.values(ORDERINGS).map((sort) => treeBy(sort, graph).flops);

  assert.ok(dissected < greedy, `${dissected / greedy}`);
});

test('dense rows and columns add only themselves to the factor', () => {
  const A = gridOperator([120, 120]);
  const bordered = graphOf(borderedPencil(A, 3, 1, seededRandom(3)).A);
  assert.deepEqual([...findBorder(bordered).subarray(A.rows - 1)], [0, 1, 1, 1]);
  assert.ok(fillOf(bestTree(bordered)) <= 1.02 * fillOf(bestTree(graphOf(A))) + 3 * A.rows);
});

test('the matching has the largest product of all permutations', () => {
  const largestProduct = (rows, column = 0) =>
    rows.length === 0
      ? 1
      : Math.max(
          ...rows.map((row, k) => row[column] && row[column] * largestProduct(rows.toSpliced(k, 1), column + 1)),
        );
  for (let seed = 1; seed <= 60; seed++) {
    const random = seededRandom(seed);
    const n = 2 + below(random, 6);
    // No diagonal, which the matching would favour.
    const M = fromFunction(n, n, (i, j) => (i !== j && random() < 0.6 ? 10 ** (6 * random()) : 0));
    const best = largestProduct(toRows(M));
    const rows = matchRows(toSparse(M), fromEntries(n, []));
    const product = rows ? rows.reduce((partial, row, j) => partial * M.data[row + j * n], 1) : 0;
    assert.ok(Math.abs(product - best) <= 1e-12 * best, `seed ${seed}: ${product} for ${best}`);
  }
});

test('the matching keeps a sound diagonal, and fills an empty one', () => {
  const random = seededRandom(4);
  const identity = fromEntries(400, diagonalEntries(400));
  assert.deepEqual(matchRows(gridOperator([20, 20], 1.5), identity), countingUp(400));
  const A = randomSparse(400, random, { diagonal: 0 });
  const rows = matchRows(A, fromEntries(400, []));
  assert.deepEqual(rows.toSorted(), countingUp(400));
  assert.equal(entriesOf(A).filter(([i, j]) => rows[j] === i).length, 400);
});
