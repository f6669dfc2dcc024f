import { Refusal } from '../../contract/findings';
import { counted } from '../../contract/format';
import { LIMITS } from '../../contract/limits';
import type { DesignOptions, Method } from '../../contract/options';
import { apply } from '../../linalg/any-matrix';
import { type Complex, complex, modulus } from '../../linalg/complex';
import { nearestPowerOfTwo } from '../../linalg/dense/checks';
import {
  add,
  addDiagonal,
  type Dense,
  frobeniusNorm,
  fromRows,
  identity,
  largestMagnitude,
  scale,
  transpose,
} from '../../linalg/dense/matrix';
import { transposeMultiply } from '../../linalg/dense/product';
import { type AnyMatrix, toDense } from '../../linalg/sparse/matrix';
import { deflationGain } from '../methods/deflation';
import { hessenbergGain } from '../methods/hessenberg';
import { lqrGain } from '../methods/lqr';
import { mirrorGain, mirrorImage } from '../methods/mirror';
import { parametricGain } from '../methods/parametric';
import type { MethodResult, Pair, Placement } from '../methods/problem';
import { robustGain } from '../methods/robust';
import { checkedStateWeight } from '../methods/weights';
import { requireShape } from '../validate';
import type { MirrorLine } from './mirror-line';
import type { Projection, SmallProblem } from './projection';

type PlacementMethod = Exclude<Method, 'mirror' | 'lqr'>;

/** Beyond this spread of state units, working in the user's own would cost more accuracy than it is worth. */
const TOLERABLE_SPREAD = 2 ** 20;
/** The conditioning of a projected loop does not see the kept modes, to which a large gain couples it. */
const PARTIAL_GAIN_WEIGHT = 0.5;
const DEFAULT_SEED = 1;

/** One way to get the gain. */
export interface Attempt {
  method: Method;
  /** Why `auto` tries it. */
  reason: string;
  /** Where the moved modes are meant to go, if anywhere in particular. */
  targets: Complex[];
  /** The gain in the user's coordinates. */
  run(): MethodResult;
}

interface Setting {
  projection: Projection;
  problem: SmallProblem;
  options: DesignOptions;
}

/** Solves in units of time and input in which the entries are near 1, so that no method's squares overflow. */
function inNaturalUnits(pair: Pair, speed: number, solve: (pair: Pair, time: number) => MethodResult): MethodResult {
  const extreme = (size: number): number => (size > 1e20 || (size > 0 && size < 1e-20) ? nearestPowerOfTwo(size) : 1);
  const time = pair.discrete ? 1 : extreme(Math.max(largestMagnitude(pair.A.data), speed));
  const input = extreme(largestMagnitude(pair.B.data));
  const result = solve({ ...pair, A: scale(pair.A, 1 / time), B: scale(pair.B, 1 / input) }, time);
  return { ...result, K: scale(result.K, time / input) };
}

function place(
  method: PlacementMethod,
  { projection, problem: balanced, options }: Setting,
  targets: readonly Complex[],
): MethodResult {
  if (targets.length > LIMITS.placedModes) {
    const message = `${targets.length} modes cannot be placed at once; the limit is ${LIMITS.placedModes}. Move fewer, or use the method lqr or mirror.`;
    throw new Refusal('limit-exceeded', message, { role: 'poles' });
  }
  const { frame } = projection;
  const usesNorms = (method === 'robust' || method === 'deflation') && frame.spread <= TOLERABLE_SPREAD;
  const problem = usesNorms ? projection.inUserUnits(balanced) : balanced;
  const seed = options.seed ?? DEFAULT_SEED;
  const result = inNaturalUnits(problem.pair, Math.max(...targets.map(modulus)), (pair, time) => {
    const placement: Placement = { ...pair, targets: targets.map(({ re, im }) => complex(re / time, im / time)) };
    switch (method) {
      case 'hessenberg':
        return hessenbergGain(placement);
      case 'deflation': {
        const isUnscaled = time === 1 && largestMagnitude(pair.B.data) === largestMagnitude(problem.pair.B.data);
        const project =
          frame.name === 'krylov' && isUnscaled ? (K: Dense) => projection.throughOperator(problem, K) : undefined;
        return deflationGain(placement, { maxModes: options.maxModes ?? LIMITS.placedModes, project });
      }
      case 'parametric':
        return parametricGain(placement, { seed, gamma: options.gamma && fromRows(options.gamma) });
      case 'robust': {
        const gainWeight = options.gainWeight ?? (projection.V ? PARTIAL_GAIN_WEIGHT : 0);
        return robustGain(placement, { seed, gainWeight, effort: options.metrics === 'quick' ? 'quick' : 'thorough' });
      }
    }
  });
  return { ...result, K: projection.lift(problem, result.K) };
}

function regulate({ projection, problem }: Setting, Q: Dense, R: Dense, margin: number): MethodResult {
  if (Q.rows > LIMITS.riccatiStates) {
    const message = `The Riccati equation would have ${Q.rows} states; the limit is ${LIMITS.riccatiStates}. Select fewer modes with --move.`;
    throw new Refusal('limit-exceeded', message);
  }
  const result = lqrGain(problem.pair, { Q, R, margin });
  return { ...result, K: projection.lift(problem, result.K) };
}

export function placementAttempts(setting: Setting, targets: Complex[]): Attempt[] {
  const { method = 'auto', gamma, gainWeight } = setting.options;
  const { m, words } = setting.projection.frame.plant;
  const attempt = (name: PlacementMethod, reason: string): Attempt => ({
    method: name,
    reason,
    targets,
    run: () => place(name, setting, targets),
  });
  if (method !== 'auto') return [attempt(method as PlacementMethod, '')];
  const first = gamma
    ? attempt('parametric', 'Γ was given')
    : m === 1 && gainWeight === undefined
      ? attempt('hessenberg', `with one ${words.channel} the gain is unique`)
      : attempt('robust', `${counted(m, words.channel)} leave freedom to make the poles insensitive`);
  const others = [attempt('deflation', 'it takes any targets'), attempt('parametric', 'it chooses other eigenvectors')];
  return [first, ...others.filter((other) => other.method !== first.method)];
}

export function stabilizationAttempts(
  setting: Setting,
  modes: readonly Complex[],
  lines: readonly MirrorLine[],
): Attempt[] {
  const { projection, problem, options } = setting;
  const { pair } = problem;
  const imagesIn = ({ margin }: MirrorLine): Complex[] => modes.map((z) => mirrorImage(z, pair.discrete, margin));
  const noted = (line: MirrorLine, result: MethodResult): MethodResult => ({
    ...result,
    notes: [...(line.note ? [line.note] : []), ...result.notes],
  });
  const mirrors = lines.map((line, k): Attempt => ({
    method: 'mirror',
    reason:
      k === 0
        ? 'there are no targets, and it stabilizes with the least effort'
        : 'a smaller shift asks less of the plant',
    targets: imagesIn(line),
    run() {
      const result = inNaturalUnits(pair, line.margin, (scaled, time) =>
        mirrorGain(scaled, { margin: line.margin / time }),
      );
      return noted(line, { ...result, K: projection.lift(problem, result.K) });
    },
  }));
  const [line] = lines;
  const placed = (method: PlacementMethod): Attempt => ({
    method,
    reason: 'it reaches the mirror images another way',
    targets: imagesIn(line),
    run() {
      const result = place(method, setting, imagesIn(line));
      return noted(line, {
        ...result,
        notes: ['With no targets given, each mode is sent to its mirror image.', ...result.notes],
      });
    },
  });
  const { method = 'auto' } = options;
  if (method !== 'auto') return method === 'mirror' ? mirrors : [placed(method as PlacementMethod)];
  const lightWeight = (1e-2 * frobeniusNorm(addDiagonal(pair.A, pair.discrete ? -1 : 0))) / frobeniusNorm(pair.B) || 1;
  const regulated: Attempt = {
    method: 'lqr',
    reason: 'a light weight on the states separates the poles',
    targets: [],
    run: () =>
      regulate(setting, scale(identity(pair.A.rows), lightWeight ** 2), identity(pair.B.cols), options.margin ?? 0),
  };
  return [...mirrors, regulated, placed('deflation')];
}

/** A scalar weight stands for that multiple of the identity. */
function weightOf(setting: Setting, role: 'Q' | 'R', size: number, reason: string): AnyMatrix | number {
  const weight = setting.options[role];
  if (!weight) return 1;
  const isScalar = weight.rows === 1 && weight.cols === 1;
  requireShape(setting.projection.frame.plant, role, weight, isScalar ? [1, 1] : [size, size], reason);
  return isScalar ? toDense(weight).data[0] : weight;
}

export function lqrAttempt(setting: Setting, margin: number): Attempt {
  const { projection, problem, options } = setting;
  const { n, m, words, E } = projection.frame.plant;
  const run = (): MethodResult => {
    const Q = weightOf(setting, 'Q', n, `the plant has ${counted(n, 'state')}`);
    const R = weightOf(setting, 'R', m, `the plant has ${counted(m, words.channel)}`);
    const X = projection.states(problem);
    const weighted =
      typeof Q === 'number' ? scale(X, Q) : apply(n <= LIMITS.riccatiStates ? checkedStateWeight(toDense(Q), n) : Q, X);
    const projected = transposeMultiply(X, weighted);
    const symmetric = scale(add(projected, transpose(projected)), 0.5);
    const result = regulate(setting, symmetric, typeof R === 'number' ? scale(identity(m), R) : toDense(R), margin);
    const missing = (['Q', 'R'] as const).filter((role) => !options[role]);
    const notes = missing.map((role) => `No ${role} was given, so it is the identity.`);
    if (projection.V) notes.push(`Q weighs only the ${counted(X.cols, 'selected mode')}.`);
    else if (E && X.cols < n) notes.push('Q weighs only the dynamic states, not the algebraic ones.');
    return { ...result, notes: [...notes, ...result.notes] };
  };
  return { method: 'lqr', reason: 'there are weights and no targets', targets: [], run };
}
