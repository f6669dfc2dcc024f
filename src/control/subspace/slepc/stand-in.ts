import type { Ranks, Rows } from '../../../contract/engine';
import { inverse } from '../../../linalg/dense/lu';
import {
  block,
  type Dense,
  fromBlocks,
  fromRows,
  identity,
  put,
  putBlock,
  toRows,
  transpose,
  zeros,
} from '../../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../../linalg/dense/product';
import { CapacityError } from '../../../linalg/errors';
import type { DrivenPlant } from '../../plant/driven-plant';
import type { StandIn } from '../../plant/stored-plant';
import type { Frame } from '../frame';
import type { ModeSearch } from '../provider';
import type { ChosenModes } from './locked-modes';
import { slepc } from './provider';

/** The frame of the stand-in, and the coefficients from which the ranks lift one of its gains. */
export interface StandInFrame extends Frame {
  coefficientsOf(K: Dense): Rows;
}

/** diag(M, last) */
function bordered(M: Dense, last: number): Dense {
  const whole = zeros(M.rows + 1, M.cols + 1);
  putBlock(whole, 0, 0, M);
  put(whole, M.rows, M.cols, last);
  return whole;
}

/**
 * A small plant for the pipeline to work on, in place of one that stays on the ranks. It has the chosen modes, and one
 * state for all the rest, which gives A and each input their true norms. In its user's coordinates the basis of the
 * gain is orthonormal, so that norms and weights mean what they do on the whole plant.
 */
export function standInFrame(
  outline: DrivenPlant,
  ranks: Ranks,
  search: ModeSearch,
  chosen: ChosenModes,
): StandInFrame {
  const { S, left, right } = chosen;
  const [k, { m }, { norm, spread }] = [S.rows, outline, ranks.facts];
  const measured = k > 0 ? ranks.ask('project', { left, right, S: toRows(S) }) : undefined;
  const matrix = (rows: Rows | undefined, cols = k): Dense => (rows ? fromRows(rows) : zeros(0, cols));
  const inputs = matrix(measured?.inputs, m);
  const length = measured ? Math.hypot(...measured.lengths) / Math.sqrt(k) : 1;
  const rest = toRows(transpose(inputs)).map((column, j) => {
    const [whole, part] = [length * (measured?.inputNorms[j] ?? 0), Math.hypot(...column)];
    return Math.sqrt(Math.max(0, whole - part)) * Math.sqrt(whole + part);
  });
  const [A, B] = [bordered(S, -norm), fromBlocks([[inputs], [fromRows([rest])]])];
  const R = bordered(matrix(measured?.triangle), 1);
  const inverseOfR = inverse(R);
  const ofModes = (M: Dense): Rows => toRows(block(M, 0, 0, k, M.cols));
  const coefficientsOf = (K: Dense): Rows => ofModes(multiply(inverseOfR, transpose(K)));
  const statesToUser = (X: Dense): Dense => transposeMultiply(inverseOfR, X);
  const toUser = (W: Dense): Dense => multiply(R, W);

  const standIn: StandIn = {
    states: outline.n,
    residual: measured?.residual ?? 0,
    defects: matrix(measured?.defects),
    entries: matrix(measured?.entries),
    closeLoop: (K, { Y, X }) =>
      ranks.ask('closeLoop', { coefficients: coefficientsOf(K), left: ofModes(Y), right: ofModes(X) }),
    weigh: (Q) => statesToUser(multiply(bordered(fromRows(ranks.weigh(Q)), 0), inverseOfR)),
  };
  const basis = block(identity(k + 1), 0, 0, k + 1, k);
  return {
    kind: slepc,
    plant: {
      ...outline,
      A: statesToUser(multiply(A, transpose(R))),
      E: undefined,
      B: statesToUser(B),
      n: k + 1,
      standIn,
    },
    ...{ A, B, normOfA: norm, spread, coefficientsOf, statesToUser, weightsToUser: toUser, equationsToUser: toUser },
    forcesToFrame: (F) => transposeMultiply(R, F),
    provider: {
      search: () => search,
      subspace: () => ({ Q: basis, Y: basis, X: basis, S }),
      solveShifted() {
        throw new CapacityError('No solve is possible with a plant that stays on the ranks.');
      },
    },
  };
}
