import { LIMITS } from '../../../contract/limits';
import type { ObserverForm } from '../../../contract/options';
import { randomMatrix, seededRandom } from '../../../linalg/random';
import type { Machine } from '../evaluator/machine';
import { listOf, type Unknown, type Value } from '../evaluator/values';
import { denseProduct, leftDivide, negated } from '../library/algebra';
import { combine } from '../library/elementwise';
import { densified } from '../library/sparse';
import { fromDense, matrixShape, scalar, tabulate, type Tensor, transposed } from '../library/tensor';
import { type CallRecord, numericOf, type Operand, type Output } from '../systems/call-record';
import { filterGain, solveDesign } from '../systems/results';
import { widened } from '../systems/weights';

const SEED = 1;

/**
 * What a design call is made to return so that its result can be recognised further down. The numbers are random, since
 * a true gain may be symmetric, or equal to something else in the script.
 */
export interface Probe {
  /** In the convention of the report: m×n, or n×p for an observer. Absent if the call does not lead to that gain. */
  gain?: Tensor;
  X?: Tensor;
  outputs: Partial<Record<Output, Tensor>>;
}

/** Symmetric, and positive definite by its dominant diagonal. */
function randomSolution(n: number): Tensor {
  const { data } = randomMatrix(n, n, seededRandom(SEED));
  const entry = (i: number, j: number): number => Math.tanh(data[Math.min(i, j) + n * Math.max(i, j)]) / n;
  return tabulate(matrixShape(n, n), (i, j) => entry(i, j) + (i === j ? 2 : 0));
}

const denseOf = (part: Operand): Tensor => densified(numericOf(part));

/** K = R⁻¹ (Bᵀ X E + Nᵀ), or (R + Bᵀ X B)⁻¹ (Bᵀ X A + Nᵀ) in discrete time; an observer's is that of its dual. */
function gainOfSolution({ operands, observer, sampleTime }: CallRecord, B: Tensor, R: Tensor, X: Tensor): Tensor {
  const driven = (part: Operand): Tensor => {
    const M = densified(widened(numericOf(part), X.rows));
    return observer ? transposed(M) : M;
  };
  const BtX = denseProduct(transposed(B), X);
  const right = sampleTime ? operands.A : operands.E;
  const product = right ? denseProduct(BtX, driven(right)) : BtX;
  const sum = operands.N ? combine('+', product, transposed(denseOf(operands.N))) : product;
  return densified(leftDivide(sampleTime ? combine('+', R, denseProduct(BtX, B)) : R, sum));
}

/** A function of the file's own may return the F of u = Fx. */
export function withUsualSign(machine: Machine, record: CallRecord, own: Tensor): Tensor {
  const { data } = solveDesign(machine, record).gain;
  return data.reduce((sum, entry, k) => sum + entry * own.re[k], 0) < 0 ? densified(negated(own)) : own;
}

/**
 * `form` is the gain that is wanted of a discrete observer. With `exact`, X is the true solution, for a script that
 * stops on a wrong one. Throws what the evaluator's operations throw.
 */
export function probeFor(machine: Machine, record: CallRecord, form: ObserverForm | undefined, exact: boolean): Probe {
  const { operands, observer, dual, kind, ownGain } = record;
  const second = operands[observer ? 'C' : 'B'];
  if (!second) return { outputs: {} };
  const reported = (K: Tensor): Tensor => (observer ? transposed(K) : K);
  if (record.helper) return { gain: ownGain && reported(withUsualSign(machine, record, ownGain)), outputs: {} };
  const B = reported(denseOf(second));
  const returned = (K: Tensor): Tensor => (dual ? K : reported(K));
  const isLarge = B.rows > LIMITS.riccatiStates;
  if (
    kind === 'place' ||
    isLarge ||
    !operands.R ||
    operands.R.value.kind === 'unknown' ||
    typeof record.sampleTime === 'object'
  ) {
    const K = fromDense(randomMatrix(B.cols, B.rows, seededRandom(SEED)));
    const output = form === 'filter' ? 'M' : 'K';
    return record.returns?.includes(output)
      ? { gain: reported(K), outputs: { [output]: returned(K) } }
      : { outputs: {} };
  }
  const R = densified(widened(numericOf(operands.R), B.cols));
  const solved = exact ? solveDesign(machine, record).X : undefined;
  const X = solved ? fromDense(solved) : randomSolution(B.rows);
  // The call's own A and B are those of the plant over the radius that it prescribes.
  const radius = record.sampleTime ? 1 - (record.margin ?? 0) : 1;
  const K = gainOfSolution(record, B, R, combine('/', X, scalar(radius ** 2)));
  const M = observer && record.sampleTime && !operands.E ? filterGain(X, transposed(B), R) : undefined;
  return { gain: form === 'filter' ? M : reported(K), X, outputs: { K: returned(K), X, M } };
}

/** The call's result, with `other` for each part that the probe lacks. */
export function resultOfProbe(machine: Machine, { returns = [] }: CallRecord, probe: Probe, other: Unknown): Value {
  const values = returns.map((output): Value => {
    const value = probe.outputs[output];
    // The script may change its result in place.
    return value ? { ...value, re: output === 'X' ? value.re : value.re.slice() } : other;
  });
  return values.length > 1 ? listOf(machine.byValue ? 'outputs' : 'tuple', values) : (values[0] ?? other);
}
