import type { PencilFacts } from '../../../contract/engine';
import { complex, type Complex, distance, modulus, plus, times } from '../../../linalg/complex';
import type { Wanted } from '../search/wanted';

/** Of the fastest rate: far enough from an integrator for a solve to keep ten digits. No round number, as modes are. */
const OFF_ANCHOR = 1.3e-6;
/** A bound within this share of the fastest rate is near enough to the modes to serve as a shift. */
const TIGHT_BOUND = { usual: 1e-2, forMultigrid: 0.1 };
/** A real shift clears the boundary from about a decade below its own distance to a decade above. */
const AHEAD = 4.3;
/** Shifts within this share of their distance from the anchor clear much the same. */
const ALIKE = 0.6;
/** Of its distance from the anchor: how far a shift stands off a gap, in which a mode may lie. */
const OFF_GAP = 0.023;

/** Right of all modes if that is near, since A − σE is then definite, as multigrid wants it. */
export function firstShift({ anchors: [anchor] }: Wanted, { box, rate }: PencilFacts, forMultigrid = false): Complex {
  const tight = TIGHT_BOUND[forMultigrid ? 'forMultigrid' : 'usual'];
  const room = box && anchor.im === 0 ? box.right - anchor.re : 0;
  const offset = OFF_ANCHOR * (anchor.im === 0 ? rate || 1 : modulus(anchor));
  return complex(anchor.re + offset + (room > 0 && room <= tight * rate ? room : 0), anchor.im);
}

/** In discrete time it is placed in the plane w = (z − r)/(z + r), where the circle of radius r is the axis. */
function realShiftFor(gap: Complex, anchor: number, discrete: boolean): Complex {
  const reach = AHEAD * distance(gap, complex(anchor));
  if (!discrete || modulus(gap) > 2 * anchor) return complex(anchor + reach);
  const w = reach / distance(gap, complex(-anchor));
  return complex(anchor * (2 / (1 - w) - 1));
}

/** A real shift if none like it has been tried, since that is cheaper, and otherwise one beside the gap. */
export function shiftFor(gap: Complex, { anchors }: Wanted, discrete: boolean, tried: readonly Complex[]): Complex {
  const [anchor] = anchors.toSorted((a, b) => distance(a, gap) - distance(b, gap));
  const foot = discrete && gap.re < 0 ? complex(-anchor.re) : anchor;
  const real = realShiftFor(gap, anchor.re, discrete);
  const isLike = (shift: Complex): boolean => distance(shift, real) <= ALIKE * distance(real, foot);
  if (anchor.im === 0 && Number.isFinite(real.re) && !tried.some(isLike)) return real;
  const offset = OFF_GAP * distance(gap, foot) + OFF_ANCHOR * modulus(gap);
  const outward = discrete ? times(gap, complex(offset / (modulus(gap) || 1))) : complex(offset);
  return plus(gap.im < offset ? complex(gap.re) : gap, gap.im < offset ? complex(outward.re) : outward);
}
