// Checks of a gain for a large plant, on a few modal coordinates whose shapes are known or can be told from the gain.
import { EigenvalueDecomposition, Matrix, QrDecomposition, SingularValueDecomposition } from 'ml-matrix';
import { type Complex, complex, distance } from '../../src/linalg/complex';
import { type Dense, fromRows, toRows } from '../../src/linalg/dense/matrix';
import { sparseProduct, sparseTransposeProduct } from '../../src/linalg/sparse/matrix';
import type { FieldPlant, Structure } from '../../test/support/field-plants';
import { gainOf, poleError, requireAtMost } from './checks';

const asMatrix = (A: Dense): Matrix => new Matrix(toRows(A));
const asDense = (A: Matrix): Dense => fromRows(A.to2DArray());
const orthonormal = (A: Matrix): Matrix => new QrDecomposition(A).orthogonalMatrix;

function eigenvalues(A: Matrix): Complex[] {
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(A);
  return realEigenvalues.map((re, k) => complex(re, imaginaryEigenvalues[k]));
}

/** K Q, and the share of K that lies outside the span of the orthonormal Q. */
function restricted(K: Matrix, Q: Matrix): { gain: Matrix; outside: number } {
  const gain = K.mmul(Q);
  return { gain, outside: Matrix.sub(K, gain.mmul(Q.transpose())).norm() / K.norm() };
}

/** Each shape is an eigenvector of M, D and K alike, so its coordinate obeys an equation of its own. */
export function checkStructure({ parts }: Structure, shapes: number[][], targets: Complex[], answer: unknown): string {
  const Q = orthonormal(new Matrix(shapes).transpose());
  const [n, k, K] = [Q.rows, Q.columns, gainOf(answer)];
  const [position, velocity] = [0, n].map((left) => restricted(K.subMatrix(0, K.rows - 1, left, left + n - 1), Q));
  const [mass, damping, stiffness] = [parts.mass, parts.damping, parts.stiffness].map((M) =>
    Q.transpose().mmul(asMatrix(sparseProduct(M, asDense(Q)))),
  );
  const forces = Q.transpose().mmul(asMatrix(parts.forces));
  const closed = Matrix.zeros(2 * k, 2 * k).setSubMatrix(Matrix.eye(k), 0, k);
  closed.setSubMatrix(stiffness.add(forces.mmul(position.gain)).divColumnVector(mass.diag()).neg(), k, 0);
  closed.setSubMatrix(damping.add(forces.mmul(velocity.gain)).divColumnVector(mass.diag()).neg(), k, k);
  const placed = requireAtMost('pole error', poleError(eigenvalues(closed), targets), 1e-5);
  return `${placed}, ${requireAtMost('gain on kept modes', Math.max(position.outside, velocity.outside), 1e-8)}`;
}

/** The sum of Dq + Mq' changes by the sum of the forces alone. It is the coordinate of the mode at 0. */
export function checkCommonAngle({ parts }: Structure, answer: unknown): string {
  const coordinate = Matrix.columnVector([...parts.damping.values, ...parts.mass.values]);
  const size = coordinate.norm();
  const { gain, outside } = restricted(gainOf(answer), coordinate.div(size));
  const pole = -Matrix.rowVector(asMatrix(parts.forces).sum('column')).mmul(gain).get(0, 0) / size;
  if (!(pole < 0)) throw new Error(`the mode at 0 went to ${pole}`);
  return `pole ${pole.toPrecision(3)}, ${requireAtMost('gain on kept modes', outside, 1e-8)}`;
}

/**
 * For a plant without E that has one unstable mode more than it has inputs: the rows of K and one row of K A span a
 * left invariant subspace, whose modes are those given, to `within`, and go to their mirror images.
 */
export function checkMirrored({ A, B }: FieldPlant, modes: Complex[], within: number, answer: unknown): string {
  const K = gainOf(answer);
  const applied = (X: Matrix): Matrix => asMatrix(sparseTransposeProduct(A, asDense(X)));
  const rows = orthonormal(K.transpose());
  const images = applied(rows);
  const fresh = images.sub(rows.mmul(rows.transpose().mmul(images)));
  const sizes = Array.from({ length: K.rows }, (_, j) => fresh.getColumnVector(j).norm());
  const Q = orthonormal(rows.addColumn(fresh.getColumn(sizes.indexOf(Math.max(...sizes)))));
  const QA = applied(Q).transpose();
  const { gain: S, outside } = restricted(QA, Q);
  const found = eigenvalues(S);
  const miss = Math.max(...modes.map((mode) => Math.min(...found.map((other) => distance(mode, other)))));
  requireAtMost('mode error', miss, within);
  const closed = Matrix.sub(S, Q.transpose().mmul(asMatrix(B)).mmul(K.mmul(Q)));
  const mirrored = found.map(({ re, im }) => complex(-re, im));
  const placed = requireAtMost('pole error', poleError(eigenvalues(closed), mirrored), 1e-5);
  // The last column of Q comes from a product with A and is then multiplied again, so it carries ‖A‖² times K's error.
  return `${placed}, ${requireAtMost('subspace residual', outside, 1e-3)}`;
}

/**
 * For a plane operator with diffusion across it, whose unstable modes are one for each input with a half-wave across,
 * and one more with two. The gain's own parts along those two waves span a left invariant subspace of the plane operator.
 * Its modes are those given, and go to their mirror images.
 */
export function checkExtruded({ A, B }: FieldPlant, side: number, modes: Complex[], answer: unknown): string {
  const rows = gainOf(answer).to2DArray();
  const vectors = [1, 2].flatMap((halfWaves) => {
    const wave = Array.from({ length: side }, (_, z) => Math.sin((Math.PI * halfWaves * (z + 1)) / (side + 1)));
    const along = (row: number[], k: number): number => wave.reduce((sum, w, z) => sum + w * row[k * side + z], 0);
    const parts = new Matrix(rows.map((row) => Array.from({ length: side * side }, (_, k) => along(row, k))));
    const shapes = new SingularValueDecomposition(parts.transpose()).leftSingularVectors;
    return Array.from({ length: halfWaves === 1 ? rows.length : 1 }, (_, j) =>
      shapes.getColumn(j).flatMap((x) => wave.map((w) => x * w * Math.sqrt(2 / (side + 1)))),
    );
  });
  const Qt = new Matrix(vectors);
  const transposed = ({ rows: n, cols, data }: Dense): Matrix => Matrix.from1DArray(cols, n, data);
  const images = sparseTransposeProduct(A, { rows: A.rows, cols: Qt.rows, data: Float64Array.from(vectors.flat()) });
  const within = (M: Matrix): { small: Matrix; outside: number } => {
    const small = new Matrix(M.to2DArray().map((x) => vectors.map((q) => q.reduce((sum, y, i) => sum + y * x[i], 0))));
    return { small, outside: small.mmul(Qt).sub(M).norm() / M.norm() };
  };
  const [S, K, inputs] = [transposed(images), new Matrix(rows), transposed(B)].map(within);
  requireAtMost('subspace residual', S.outside, 1e-6);
  requireAtMost('mode error', poleError(eigenvalues(S.small), modes), 1e-6);
  const closed = Matrix.sub(S.small, inputs.small.transpose().mmul(K.small));
  const mirrored = modes.map(({ re, im }) => complex(-re, im));
  const placed = requireAtMost('pole error', poleError(eigenvalues(closed), mirrored), 1e-5);
  return `${placed}, ${requireAtMost('gain on kept modes', K.outside, 1e-8)}`;
}
