import { Refusal } from '../../../contract/findings';
import { formatNumber } from '../../../contract/format';
import { complex } from '../../../linalg/complex';
import { add, frobeniusNorm, subtract } from '../../../linalg/dense/matrix';
import { SingularError } from '../../../linalg/errors';
import { accurateTransposeProduct } from '../../../linalg/exact/compensated';
import { type Box, numericalRangeHeight } from '../../../linalg/krylov/bounds';
import { KrylovSchur } from '../../../linalg/krylov/krylov-schur';
import { shiftInvert } from '../../../linalg/krylov/operator';
import { type Random, randomMatrix } from '../../../linalg/random';
import { isSemidefinite } from '../../../linalg/second-order/definite';
import type { SecondOrder } from '../../../linalg/second-order/structure';
import { analyzePencil } from '../../../linalg/sparse/pencil';
import { symmetryOf } from '../../../linalg/sparse/symmetry';
import type { Workspace } from '../../../linalg/wasm/workspace';
import { unlessUnaffordable } from '../../common/failure';
import { once } from '../../common/once';
import { dampingBounds, leastMass } from './damping';
import type { SearchHistory } from './history';

/** A scaled mass matrix counts as definite when all its eigenvalues exceed this. */
const LEAST_MASS = 1e-8;
/** Shifts that look for the fastest mode, in units of the fastest rate that the entries show. */
const PROBES = [1.1e3, 1.1e6, 1.1e9, 1.1e12];
const PROBE_STEPS = 16;
/** Each trial for a point beyond the real modes lies this much further out. */
const OUTWARD_STEP = 30;
/** A solve that refinement changes by this share has no digit right. */
const NO_DIGITS = 1e-2;
/** Between two probes, σ‖E(A − σE)⁻¹‖ stays level for index 1 and grows a thousandfold for index 2. */
const HIGHER_INDEX_GROWTH = 30;

/** Where the finite modes lie. */
export interface Bound {
  box: Box;
  /** Whether a theorem gave the box, and not a Krylov run. */
  isProven: boolean;
  /** Whether the pencil is symmetric with a definite E, so that its modes are real. */
  isReal: boolean;
  /** The greatest imaginary part of a mode whose real part is at least this, where the box is too wide. */
  heightAt?(re: number): number;
  /** Right of this every mode is real, and inertia counts them. */
  countsFrom?: number;
  /** Whether a theorem says that no mode grows, though some may be undamped. */
  isPassive?: boolean;
  /** A real shift whose factors are at hand. */
  firstShift?: number;
  /** One sentence for the report. */
  note: string;
}

const within = (radius: number, top = radius): Box => ({ left: -radius, right: radius, bottom: 0, top });

function fromEntries({ pencil, slack }: SearchHistory, { left, right, top }: Box): Bound {
  const { isSymmetric } = pencil;
  const range = `[${formatNumber(left)}, ${formatNumber(right)}]`;
  const note = isSymmetric
    ? `The plant is symmetric after a diagonal scaling, so its modes are real; Gershgorin's discs put them in ${range}.`
    : `Gershgorin's discs and the numerical range put every mode's real part in ${range} and its imaginary part within ±${formatNumber(top)}.`;
  const box = { left: left - slack / 2, right: right + slack / 2, bottom: 0, top: isSymmetric ? 0 : top + slack };
  if (isSymmetric) return { box, isProven: true, isReal: true, countsFrom: -Infinity, note };
  const height = once(() => numericalRangeHeight(pencil.A));
  const heightAt = (re: number): number => Math.max(0, height()(re - slack));
  return { box, isProven: true, isReal: false, heightAt, isPassive: right <= slack, note };
}

function hasDefiniteMass({ pencil: { E, isSymmetric } }: SearchHistory): boolean {
  if (!E || !isSymmetric) return false;
  try {
    const factors = analyzePencil(E, null).factor(complex(LEAST_MASS));
    factors.release();
    return factors.inertia?.negative === 0;
  } catch (error) {
    if (error instanceof SingularError) return false;
    throw error;
  }
}

const unsupported = (message: string): Refusal => new Refusal('unsupported', message, { role: 'E' });

const higherIndex = (): Refusal =>
  unsupported(
    'The descriptor plant has too high an index: its algebraic equations do not determine its algebraic states. ' +
      'Index 2 is taken only where the multipliers have zero columns in E. Reduce the index, for instance by eliminating the constraints.',
  );

const singularPencil = (): Refusal =>
  unsupported(
    'A − sE is singular whatever s is, so the equations do not determine the states. Look for a missing or repeated equation.',
  );

/** Rounding lets a singular pencil be factored, but leaves its solves no digit at any shift. */
function requireRegular({ pencil: { A, E, norm }, factorizer, dimension }: SearchHistory, random: Random): void {
  if (!E || dimension === 0) return;
  const hasDigits = (shift: number): boolean => {
    const factors = factorizer.at(complex(shift));
    const b = randomMatrix(A.rows, 1, random);
    const y = factors.solve(b, { transposed: true });
    const [image, mass] = [A, E].map((M) => accurateTransposeProduct(M, y).high);
    const correction = factors.solve(add(subtract(b, image), mass, shift), { transposed: true });
    return frobeniusNorm(correction) < NO_DIGITS * frobeniusNorm(y);
  };
  if (![PROBES[0], 1.1].some((multiple) => unlessUnaffordable(() => hasDigits(multiple * norm))))
    throw singularPencil();
}

/** Seen from a shift far beyond them, the finite modes are one tight cluster, and a few steps exclude all the rest. */
function probe(
  history: SearchHistory,
  shift: number,
  workspace: Workspace,
  random: Random,
): { size: number; isClear: boolean } {
  const operator = shiftInvert(history.pencil, history.factorizer.at(complex(shift)));
  if (history.dimension === 0) return { size: 0, isClear: true };
  return workspace.scoped(() => {
    const run = new KrylovSchur(workspace, operator, { capacity: PROBE_STEPS, locked: [], random });
    run.expand(PROBE_STEPS);
    const exclusion = run.exclusion();
    history.exclusions.push(exclusion);
    return { size: shift * run.norm, isClear: exclusion.marginBeyond(3 * shift) > 0 };
  });
}

function fromProbes(history: SearchHistory, workspace: Workspace, random: Random): Bound {
  const found = (radius: number, note: string): Bound => ({
    box: within(radius),
    isProven: false,
    isReal: false,
    note,
  });
  const hasAlgebraicStates = history.dimension < history.pencil.A.rows;
  const shifts = PROBES.map((multiple) => multiple * history.pencil.norm);
  const sizes: number[] = [];
  const isGrowing = (): boolean => sizes.length < 2 || sizes[1] > HIGHER_INDEX_GROWTH * sizes[0];
  for (const shift of shifts) {
    try {
      const { size, isClear } = probe(history, shift, workspace, random);
      if (isClear)
        return found(4 * shift, `A Krylov run found no finite mode beyond modulus ${formatNumber(4 * shift, 2)}.`);
      sizes.push(size);
    } catch (error) {
      if (!(error instanceof SingularError)) throw error;
      if (sizes.length > 0) break;
      throw singularPencil();
    }
    // Only exact zeros in E keep their meaning at the larger shifts.
    if (sizes.length === 2 && isGrowing() && !hasAlgebraicStates) break;
  }
  if (isGrowing()) throw higherIndex();
  const horizon = shifts[2];
  return found(horizon, `E is singular; modes beyond modulus ${formatNumber(horizon, 2)} count as infinite.`);
}

/** A real point beyond every real mode of a symmetric quadratic, which then leaves the factors for the first shift. */
function pastRealModes(history: SearchHistory, from: number, radius: number): number {
  for (let offset = history.spacing; offset < radius; offset *= OUTWARD_STEP) {
    if (unlessUnaffordable(() => history.factorizer.at(complex(from + offset)).inertia?.positive) === 0)
      return from + offset;
  }
  return radius;
}

/**
 * A mode with the shape x solves mλ² + dλ + k = 0, for m = xᴴMx and so on. Where those are real, a complex one has
 * Re λ = −d/2m and |λ|² = k/m, so a lower bound on D confines it. Right of that, the negative eigenvalues of
 * s²M + sD + K are as many as the modes beyond s (Kelvin, Tait and Chetaev).
 */
function fromQuadratic(history: SearchHistory, secondOrder: SecondOrder): Bound | null {
  const { quadratic, rates } = secondOrder;
  const mass = symmetryOf(quadratic.M) === 'values' ? leastMass(secondOrder) : 0;
  // A lumped mass leaves rotations without any. Modes beyond those of this mass then count as infinite.
  const counted = mass || LEAST_MASS;
  if (mass === 0 && !(quadratic.isSymmetric && isSemidefinite(quadratic.M, 1))) return null;
  const radius = 2 * (rates.damping / counted + rates.undamped / Math.sqrt(counted));
  const bounds = quadratic.isSymmetric ? dampingBounds(secondOrder, mass) : [];
  if (bounds.length === 0) {
    if (mass === 0) return null;
    const isPassive =
      symmetryOf(quadratic.K) === 'values' && isSemidefinite(quadratic.D, 1) && isSemidefinite(quadratic.K, 1);
    const note = `The plant is of second order, with a definite mass matrix, which puts every mode within modulus ${formatNumber(radius, 2)}.`;
    return {
      box: { ...within(radius), ...(isPassive && { right: history.slack }) },
      isProven: true,
      isReal: false,
      isPassive,
      note,
    };
  }
  const countsFrom = Math.min(...bounds.map(({ a }) => -a / 2));
  const right = pastRealModes(history, Math.max(0, countsFrom), radius);
  if (mass === 0 && right === radius) return null;
  const heightBy = ({ a, b }: { a: number; b: number }, re: number): number =>
    -2 * re < a ? 0 : b > 0 ? Math.sqrt((-2 * re - a) / b) : Infinity;
  return {
    box: { ...within(radius, (2 * rates.undamped) / Math.sqrt(counted)), right },
    isProven: true,
    isReal: false,
    heightAt: (re) => Math.min(...bounds.map((bound) => heightBy(bound, re - history.slack))),
    countsFrom,
    isPassive: countsFrom === 0 && isSemidefinite(quadratic.K, 1),
    firstShift: right < radius ? right : undefined,
    note: `The plant is of second order, symmetric, and has a ${mass > 0 ? '' : 'semi'}definite mass matrix. Its damping keeps the real part of every oscillation at or below ${formatNumber(countsFrom + 0)}.`,
  };
}

/** If E is symmetric and semidefinite and A + Aᵀ is negative semidefinite, the energy xᵀEx cannot rise. */
function isDissipative({ original: { A, E } }: SearchHistory): boolean {
  return E !== null && symmetryOf(E) === 'values' && isSemidefinite(A, -1) && isSemidefinite(E, 1);
}

export function boundModes(history: SearchHistory, workspace: Workspace, random: Random): Bound {
  const { box, norm, secondOrder } = history.pencil;
  if (box) return fromEntries(history, box);
  history.requireFactors();
  const structured = secondOrder && fromQuadratic(history, secondOrder);
  if (structured) return structured;
  if (hasDefiniteMass(history)) {
    const note = 'A is symmetric and E is positive definite, so the modes are real.';
    return { box: within(norm / LEAST_MASS, 0), isProven: true, isReal: true, countsFrom: -Infinity, note };
  }
  requireRegular(history, random);
  const probed = fromProbes(history, workspace, random);
  if (!isDissipative(history)) return probed;
  const note = `${probed.note} The plant is passive: E is semidefinite, and A + Aᵀ is negative semidefinite.`;
  return { ...probed, box: { ...probed.box, right: history.slack }, isPassive: true, note };
}
