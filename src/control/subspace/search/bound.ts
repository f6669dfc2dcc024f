import { Refusal } from '../../../contract/findings';
import { formatNumber } from '../../../contract/format';
import { complex } from '../../../linalg/complex';
import { SingularError } from '../../../linalg/errors';
import type { Box } from '../../../linalg/krylov/bounds';
import { KrylovSchur } from '../../../linalg/krylov/krylov-schur';
import { shiftInvert } from '../../../linalg/krylov/operator';
import type { Random } from '../../../linalg/random';
import { analyzePencil } from '../../../linalg/sparse/pencil';
import type { Workspace } from '../../../linalg/wasm/workspace';
import type { Survey } from './survey';

/** A scaled mass matrix counts as definite when all its eigenvalues exceed this. */
const LEAST_MASS = 1e-8;
/** Shifts that look for the fastest mode, in units of the fastest rate that the entries show. */
const PROBES = [1.1e3, 1.1e6, 1.1e9, 1.1e12];
const PROBE_STEPS = 16;
/** Between two probes, σ‖E(A − σE)⁻¹‖ stays level for index 1 and grows a thousandfold for index 2. */
const HIGHER_INDEX_GROWTH = 30;

/** Where the finite modes lie. */
export interface Bound {
  box: Box;
  /** Whether a theorem gave the box, and not a Krylov run. */
  isProven: boolean;
  /** Whether the pencil is symmetric with a definite E, so that its modes are real and inertia counts them. */
  isReal: boolean;
  /** One sentence for the report. */
  note: string;
}

const within = (radius: number, top = radius): Box => ({ left: -radius, right: radius, bottom: 0, top });

function fromEntries({ pencil, slack }: Survey, { left, right, top }: Box): Bound {
  const { isSymmetric } = pencil;
  const range = `[${formatNumber(left)}, ${formatNumber(right)}]`;
  const note = isSymmetric
    ? `The plant is symmetric after a diagonal scaling, so its modes are real; Gershgorin's discs put them in ${range}.`
    : `Gershgorin's discs and the numerical range put every mode's real part in ${range} and its imaginary part within ±${formatNumber(top)}.`;
  const box = { left: left - slack / 2, right: right + slack / 2, bottom: 0, top: isSymmetric ? 0 : top + slack };
  return { box, isProven: true, isReal: isSymmetric, note };
}

function hasDefiniteMass({ pencil: { E, isSymmetric } }: Survey): boolean {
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
    'The descriptor plant has index 2 or higher: its algebraic equations do not determine its algebraic states. ' +
      'Reduce the index to 1, for instance by eliminating the constraints.',
  );

/** Seen from a shift far beyond them, the finite modes are one tight cluster, and a few steps exclude all the rest. */
function probe(
  survey: Survey,
  shift: number,
  workspace: Workspace,
  random: Random,
): { size: number; isClear: boolean } {
  const operator = shiftInvert(survey.pencil, survey.factorizer.at(complex(shift)));
  if (survey.dimension === 0) return { size: 0, isClear: true };
  return workspace.scoped(() => {
    const run = new KrylovSchur(workspace, operator, { capacity: PROBE_STEPS, locked: [], random });
    run.expand(PROBE_STEPS);
    const exclusion = run.exclusion();
    survey.exclusions.push(exclusion);
    return { size: shift * run.norm, isClear: exclusion.marginBeyond(3 * shift) > 0 };
  });
}

function fromProbes(survey: Survey, workspace: Workspace, random: Random): Bound {
  const found = (radius: number, note: string): Bound => ({
    box: within(radius),
    isProven: false,
    isReal: false,
    note,
  });
  const hasAlgebraicStates = survey.dimension < survey.pencil.A.rows;
  const shifts = PROBES.map((multiple) => multiple * survey.pencil.norm);
  const sizes: number[] = [];
  const isGrowing = (): boolean => sizes.length < 2 || sizes[1] > HIGHER_INDEX_GROWTH * sizes[0];
  for (const shift of shifts) {
    try {
      const { size, isClear } = probe(survey, shift, workspace, random);
      if (isClear)
        return found(4 * shift, `A Krylov run found no finite mode beyond modulus ${formatNumber(4 * shift, 2)}.`);
      sizes.push(size);
    } catch (error) {
      if (!(error instanceof SingularError)) throw error;
      if (sizes.length > 0) break;
      throw unsupported(
        'A − sE is singular whatever s is, so the equations do not determine the states. Look for a missing or repeated equation.',
      );
    }
    // Only exact zeros in E keep their meaning at the larger shifts.
    if (sizes.length === 2 && isGrowing() && !hasAlgebraicStates) break;
  }
  if (isGrowing()) throw higherIndex();
  const horizon = shifts[2];
  return found(horizon, `E is singular; modes beyond modulus ${formatNumber(horizon, 2)} count as infinite.`);
}

export function boundModes(survey: Survey, workspace: Workspace, random: Random): Bound {
  const { box, norm } = survey.pencil;
  if (box) return fromEntries(survey, box);
  survey.requireFactors();
  if (!hasDefiniteMass(survey)) return fromProbes(survey, workspace, random);
  const note = 'A is symmetric and E is positive definite, so the modes are real.';
  return { box: within(norm / LEAST_MASS, 0), isProven: true, isReal: true, note };
}
