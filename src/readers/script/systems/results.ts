import { type Complex, distance, modulus } from '../../../linalg/complex';
import type { Plant } from '../../../contract/plant';
import type { DesignResult } from '../../../contract/source';
import type { AnyMatrix } from '../../../contract/values';
import type { Call } from '../evaluator/call';
import type { Machine } from '../evaluator/machine';
import { Blocked, listOf, type Unknown, type Value } from '../evaluator/values';
import { denseProduct, rightDivide, transposeOf } from '../library/algebra';
import { effort, Unevaluable } from '../library/effort';
import { combine } from '../library/elementwise';
import { densified, type Numeric } from '../library/sparse';
import { asColumn, complexEntries, complexRow, fromDense, realDense, type Tensor, transposed } from '../library/tensor';
import type { Span } from '../syntax/text';
import { contextOf } from './context';
import { matrixData } from './data-values';
import { movedModes } from './kept-modes';
import { type Evidence, numericOf, type Operand, type Output, type CallRecord } from './call-record';
import { widened } from './weights';

/** The problems that one pass hands to the solver, so that a design call in a long loop does not hold up typing. */
const MOST_SOLVED = 32;

const ADVICE = 'Insert the gain as numbers to use it here.';

function unsolved(reason: string): never {
  throw new Unevaluable(reason, 'unresolved-value', ADVICE);
}

function realMatrix(M: Numeric): AnyMatrix {
  return M.kind === 'tensor' ? realDense(M) : matrixData(M).matrix;
}

/** The answer to a call, as the regulator problem that it is or whose dual it is. Throws if it is not unique or not found. */
export function solveDesign(machine: Machine, evidence: Evidence): DesignResult {
  const { kind, operands, observer, sampleTime = 0, caveat } = evidence;
  const context = contextOf(machine);
  const required = (part: Operand | undefined): Numeric => (part ? numericOf(part) : unsolved('it lacks an argument'));
  const driven = (part: Operand | undefined): Numeric => (observer ? transposeOf(required(part)) : required(part));
  const [A, B] = [driven(operands.A), driven(observer ? operands.C : operands.B)];
  const E = operands.E && realMatrix(widened(driven(operands.E), A.rows));
  if (caveat) unsolved(caveat);
  if (!context.solver) return unsolved('no solver is at hand');
  if (++context.solved > MOST_SOLVED) unsolved(`only the first ${MOST_SOLVED} such calls are solved`);
  const plant: Plant = { A: realMatrix(A), B: realMatrix(B), E, discrete: sampleTime !== 0 };
  let result: DesignResult | string;
  if (kind === 'place') {
    const poles = complexEntries(densified(required(operands.poles)));
    if (B.cols > 1) unsolved('with several inputs, many gains place the same poles');
    if (poles.length !== A.rows && !evidence.keeps) unsolved('it has not one target for each state');
    if (evidence.form === 'filter') plant.B = realMatrix(denseProduct(densified(A), densified(B)));
    // The gain is the same in either time domain, and the solver wants the one in which the targets are stable.
    plant.discrete = poles.some(({ re }) => re >= 0);
    result = context.solver(plant, { poles, move: movedModes(evidence) });
  } else {
    if (typeof sampleTime !== 'number') throw new Blocked(sampleTime);
    const [Q, R] = [widened(required(operands.Q), A.rows), widened(required(operands.R), B.cols)].map(realMatrix);
    result = context.solver(plant, {
      Q,
      R,
      N: operands.N && realMatrix(numericOf(operands.N)),
      margin: evidence.margin,
    });
  }
  return typeof result === 'string' ? unsolved(result) : result;
}

/** M = X Cᵀ (C X Cᵀ + R)⁻¹, the gain of a discrete Kalman filter's measurement update. */
export function filterGain(X: Tensor, C: Tensor, R: Numeric): Tensor {
  const XCt = denseProduct(X, transposed(C));
  return densified(rightDivide(XCt, combine('+', denseProduct(C, XCt), densified(widened(R, C.rows)))));
}

/** Rounding parts the copies of a defective pole by about √ε. Those of like, separate axes stay together. */
const SCATTER = { least: 1e-11, most: 1e-5 };

const hasScatteredPole = (poles: readonly Complex[]): boolean =>
  poles.some((z) =>
    poles.some(
      (other) => distance(z, other) > SCATTER.least * modulus(z) && distance(z, other) < SCATTER.most * modulus(z),
    ),
  );

function outputOf(output: Output, { gain, poles, X }: DesignResult, evidence: Evidence, language: string): Tensor {
  const { observer, operands, kind } = evidence;
  if (output === 'K' || (output === 'M' && kind === 'place'))
    return observer ? transposed(fromDense(gain)) : fromDense(gain);
  if (output === 'poles') {
    if (hasScatteredPole(poles)) unsolved('a pole is double, and rounding decides its last eight digits');
    const values = { ...complexRow(poles), unordered: poles.length > 1 };
    return language === 'python' ? values : asColumn(values);
  }
  if (output === '_' || !X) return unsolved('Polewright does not evaluate this one of its results');
  if (output === 'X') return fromDense(X);
  if (!operands.C || !operands.R || operands.E) return unsolved('Polewright does not evaluate this one of its results');
  const [P, C] = [fromDense(X), densified(numericOf(operands.C))];
  const M = filterGain(P, C, numericOf(operands.R));
  return output === 'M' ? M : combine('-', P, denseProduct(M, denseProduct(C, P)));
}

/**
 * What a design call returns. Like a long loop, it is worked out only once a system is found to need it.
 * `record` is absent on the later passes of a loop.
 */
export function resultOf(call: Call, evidence: Evidence, record: CallRecord | undefined): Value {
  const { machine, name } = call;
  const { solver, eager, solutions, gains, standIn } = contextOf(machine);
  const given = standIn?.(call);
  if (given) return given;
  const { returns = ['_'] } = evidence;
  // Each result has a place of its own, by which whatever is made of it can be traced.
  const places = returns.map((output) => {
    const at = { unit: call.at.unit, from: call.at.from, to: call.at.to };
    if (record && (output === 'X' || output === 'Z' || returns[0] === 'X')) solutions.set(at, record);
    if (record && (output === 'K' || output === 'M')) gains.set(at, record.route);
    return at;
  });
  const unknown = (at: Span, details: Partial<Unknown>, why = ''): Unknown =>
    machine.unknown(at, `it depends on the result of ${name}${why}`, {
      gain: true,
      harmless: true,
      advice: ADVICE,
      ...details,
    });
  const attempt = (at: Span, compute: () => Value): Value => {
    try {
      return compute();
    } catch (fault) {
      const { reason, postponedBy } = machine.passOn(machine.causeOf(fault, at));
      return unknown(at, { postponedBy }, `, which is not known: ${reason}`);
    }
  };
  const each = (value: (at: Span, output: Output) => Value): Value => {
    const values = returns.map((output, k) => value(places[k], output));
    return values.length === 1 ? values[0] : listOf(machine.byValue ? 'outputs' : 'tuple', values);
  };
  if (!solver) return unknown(places[0], {});
  if (!effort.patient && !(eager && record)) return each((at) => unknown(at, { postponedBy: machine.statement }));
  return attempt(places[0], () => {
    const result = solveDesign(machine, evidence);
    return each((at, output) => attempt(at, () => outputOf(output, result, evidence, machine.rules.language)));
  });
}
