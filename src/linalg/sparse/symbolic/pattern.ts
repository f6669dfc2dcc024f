import { type Sparse, sparseTranspose } from '../matrix';
import { findBorder, type Graph, graphOfSum, invertPermutation } from '../ordering/graph';
import { matchRows } from '../ordering/matching';
import { symmetryOf } from '../symmetry';

/** A pencil with its rows in the order that pivoting starts from, and the graph of A + Aᵀ + E + Eᵀ in that order. */
export interface Pattern {
  readonly symmetric: boolean;
  /** A and E. If rows were moved, they are no longer sorted within a column. */
  readonly terms: readonly Sparse[];
  /** The given row that is now on the diagonal in each column, unless no row was moved. */
  readonly rowOfColumn: Int32Array | null;
  readonly graph: Graph;
  readonly border: Uint8Array;
}

/** Pivoting alone copes with this share of missing diagonal entries. */
const FEW_GAPS = 0.02;

function markDiagonal({ cols, colStart, rowIndex }: Sparse, present: Uint8Array): number {
  let count = 0;
  for (let j = 0; j < cols; j++) {
    for (let k = colStart[j]; k < colStart[j + 1]; k++) if (rowIndex[k] === j) count += present[j] = 1;
  }
  return count;
}

function matchedPattern(A: Sparse, E: Sparse): Pattern | null {
  const rowOfColumn = matchRows(A, E);
  if (!rowOfColumn) return null;
  const newRow = invertPermutation(rowOfColumn);
  const terms = [A, E].map((M) => ({ ...M, rowIndex: M.rowIndex.map((row) => newRow[row]) }));
  const graph = graphOfSum([...terms, ...terms.map(sparseTranspose)]);
  return { symmetric: false, terms, rowOfColumn, graph, border: findBorder(graph) };
}

function countInnerEdges({ graph: { size, start, neighbours }, border }: Pattern): number {
  let count = 0;
  for (let v = 0; v < size; v++) {
    if (border[v]) continue;
    for (let k = start[v]; k < start[v + 1]; k++) if (neighbours[k] !== v && !border[neighbours[k]]) count++;
  }
  return count;
}

/**
 * Moves rows where the diagonal has gaps: those of algebraic equations, which no shift fills, and those of a
 * second-order model [0 I; −K −D], which a small shift fills too weakly. A symmetric pattern, such as a saddle
 * point's, is kept: there pivoting within the fronts costs less than the fill of a moved pattern.
 */
export function choosePattern(A: Sparse, E: Sparse): Pattern {
  const onDiagonal = new Uint8Array(A.cols);
  const gapsInA = A.cols - markDiagonal(A, onDiagonal);
  const diagonalE = markDiagonal(E, onDiagonal) === E.values.length;
  const terms = diagonalE ? [A] : [A, E];
  const symmetries = terms.map(symmetryOf);
  const symmetric = symmetries.every((symmetry) => symmetry === 'values');
  const lastingGaps = onDiagonal.includes(0);
  const wanted = symmetries.includes('none') && (lastingGaps || gapsInA > FEW_GAPS * A.cols);
  const matched = wanted ? matchedPattern(A, E) : null;
  if (matched && lastingGaps) return matched;

  const graph = graphOfSum(terms.flatMap((M, k) => (symmetries[k] === 'none' ? [M, sparseTranspose(M)] : [M])));
  const given = { symmetric, terms: [A, E], rowOfColumn: null, graph, border: findBorder(graph) };
  return matched && countInnerEdges(matched) <= countInnerEdges(given) ? matched : given;
}
