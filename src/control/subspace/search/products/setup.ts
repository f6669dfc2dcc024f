import { formatNumber } from '../../../../contract/format';
import { type Extent, extentOf, type ProductPencil } from '../../../../linalg/krylov/chebyshev/block-operator';
import { massInterval } from '../../../../linalg/krylov/chebyshev/mass';
import type { Request } from '../arnoldi-runs';
import { type Bound, boundModes } from '../bound';

/** An ellipse that is nearly as high as it is long is no better than the powers of A. */
const MOST_ASPECT = 0.7;

export type ProductRequest = Omit<Request, 'bound'>;

/** What every search of one pencil by products starts from. */
export interface Setup {
  pencil: ProductPencil;
  extent: Extent;
  bound: Bound;
}

/** The least eigenvalue of E is an estimate, so the box is made this much too large. A filter excludes all beyond it too. */
const MASS_ALLOWANCE = 1e3;

function massBound({ norm, mass }: ProductPencil): Bound {
  const radius = (MASS_ALLOWANCE * norm) / (mass?.low ?? 1);
  const note = `An iteration solved with E to rounding, which puts every mode within modulus ${formatNumber(radius, 2)}.`;
  return { box: { left: -radius, right: radius, bottom: 0, top: radius }, isProven: false, isReal: false, note };
}

/** Null if no iteration solves with E, or no ellipse suits the spectrum. */
export function setUp({ history, workspace, random, settings }: ProductRequest): Setup | null {
  const { E, box } = history.pencil;
  settings.progress({ message: 'Outlining the spectrum' });
  const mass = E && massInterval(E, workspace, random);
  if (E && !mass) return null;
  const pencil = { ...history.pencil, mass };
  const extent = extentOf(pencil, workspace, random);
  if (!(2 * extent.top < MOST_ASPECT * (extent.right - extent.left))) return null;
  return { pencil, extent, bound: box ? boundModes(history, workspace, random) : massBound(pencil) };
}
