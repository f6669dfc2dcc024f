import { complex, type Complex, distance, minus, modulus, plus, times } from '../../../linalg/complex';
import type { Bound } from './bound';
import type { RitzMode, SearchHistory } from './history';
import type { SearchRule, Wanted } from './wanted';

/** A typed mode has three digits or more, so a shift this share away is clear of the true one. */
const BESIDE = 1e-2;
/** Of the distance to a gap: short enough for a region's edge to look straight. */
const DIFFERENCE_STEP = 1e-3;

/** Where to look next. With a `zero`, through the Cayley transform that has it. */
export interface NextShift {
  shift: Complex;
  zero?: number;
}

/** A bound this near the stability boundary, relative to the fastest rate, is likely to be near the first mode too. */
const TIGHT_BOUND = 0.02;
/** A real shift at distance d from the boundary's foot sees along the boundary from about d/16 to 2d and beyond. */
const SWEEP = { ahead: 4, from: 0.5, to: 16 };
const STEP = { along: 0.85, inward: 0.3, retry: 0.2 };
const RITZ_OFFSET = 0.1;

const scaled = (z: Complex, factor: number): Complex => times(z, complex(factor));

/** A complex shift near the real axis would see both members of a pair, at four times the cost. */
const nextShift = (shift: Complex, reach: number): NextShift => ({
  shift: complex(shift.re, Math.abs(shift.im) < reach ? 0 : Math.abs(shift.im)),
});

/** The unit step at z that leads most steeply into the wanted region. */
function inward(wanted: Wanted, z: Complex, step: number): Complex {
  const slope = (along: Complex): number => wanted.rank(plus(z, along)) - wanted.rank(minus(z, along));
  const gradient = complex(slope(complex(step)), slope(complex(0, step)));
  const length = modulus(gradient);
  return length > 0 && length < Infinity ? scaled(gradient, 1 / length) : complex(1);
}

/** Just beside a point, since users copy modes into `near` and a shift must not sit on one. */
export function besidePoint(history: SearchHistory, point: Complex): NextShift {
  const offset = Math.min(history.spacing, BESIDE * (modulus(point) || Infinity));
  return nextShift(plus(point, complex(offset)), offset);
}

/** From there, one run is likeliest to reach the modes at the other points too. */
function mostCentral(points: readonly Complex[]): Complex {
  const sums = points.map((point) => points.reduce((sum, other) => sum + distance(point, other), 0));
  return points[sums.indexOf(Math.min(...sums))];
}

export function firstShiftOf(
  history: SearchHistory,
  { box, firstShift }: Bound,
  rule: SearchRule,
  wanted: Wanted,
): NextShift {
  const [anchor] = wanted.anchors;
  if (rule.kind === 'near') return besidePoint(history, mostCentral(wanted.anchors));
  if (firstShift !== undefined && anchor.re <= firstShift) return { shift: complex(firstShift) };
  const room = box.right - anchor.re;
  const { A, E, norm } = history.pencil;
  // The mean row sum is a point of the numerical range, and for a diffusion it lies just below the first mode.
  const isTight = (): boolean =>
    room < TIGHT_BOUND * norm || (!E && A.values.reduce((sum, a) => sum + a, 0) / A.rows > anchor.re + room / 2);
  const startsAtBound = room < 0 || (rule.kind === 'rightmost' && isTight());
  return { shift: complex((startsAtBound ? box.right : anchor.re) + history.spacing) };
}

/** Ten times nearer to a mode that was seen but not locked. */
export function towardRitzMode({ mode, range }: RitzMode, wanted: Wanted): NextShift {
  const offset = RITZ_OFFSET * range;
  const upper = complex(mode.re, Math.abs(mode.im));
  return nextShift(plus(upper, scaled(inward(wanted, upper, offset), offset)), offset);
}

/** A real shift sees decades of the boundary where no mode is near it, so each scale gets one before any complex one. */
function sweep(history: SearchHistory, wanted: Wanted, gap: Complex, nearest: number): NextShift | null {
  const [tail] = [...(wanted.tails ?? [])].sort((a, b) => distance(complex(a.at), gap) - distance(complex(b.at), gap));
  if (!tail) return null;
  const { at, side } = tail;
  const reach = Math.max(distance(complex(at), gap), nearest / 100);
  const isTried = history.shifts.some(({ re, im }) => {
    const offset = side * (re - at);
    return im === 0 && offset >= SWEEP.from * reach && offset <= SWEEP.to * reach;
  });
  const offset = side * SWEEP.ahead * reach;
  return isTried ? null : { shift: complex(at + offset), zero: at - offset };
}

/**
 * Beyond a gap by a share of its distance from the nearest shift, so that the stride grows where runs see far and
 * shrinks where they do not. A gap that the last shift left open is approached more closely.
 */
export function towardGap(
  history: SearchHistory,
  { isReal }: Bound,
  wanted: Wanted,
  gap: Complex,
  isRetry: boolean,
): NextShift {
  const from = history.nearestShift(gap);
  const away = from ? distance(from, gap) : 0;
  if (!from || away === 0) return besidePoint(history, gap);
  const swept = isRetry ? null : sweep(history, wanted, gap, away);
  if (swept) return swept;

  const stride = away * (isRetry ? STEP.retry : 1);
  const normal = inward(wanted, gap, DIFFERENCE_STEP * away);
  const onward = minus(gap, from);
  const turn = Math.sign(onward.im * normal.re - onward.re * normal.im);
  const along = isReal ? complex(0) : times(normal, complex(0, turn * STEP.along * stride));
  return nextShift(plus(plus(gap, along), scaled(normal, STEP.inward * stride)), STEP.inward * stride);
}
