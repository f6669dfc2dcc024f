import { addMultiple, dot } from './vector';

/** Returns the value at x and writes the gradient. Infinity marks a point outside the domain. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number;

export interface Minimum {
  x: Float64Array;
  value: number;
  iterations: number;
  /** False when the iteration limit ended the search. */
  converged: boolean;
}

export interface MinimizeSettings {
  maxIterations: number;
  /** The search ends when `patience` iterations together lower the value by no more than this. */
  tolerance: number;
  patience: number;
  /** The length of the first trial step. */
  firstStep: number;
}

interface Point {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
}

/** A step s and the change y of the gradient along it. */
interface Secant {
  s: Float64Array;
  y: Float64Array;
  sy: number;
}

const MEMORY = 20;
const MAX_TRIALS = 25;
const SUFFICIENT_DECREASE = 1e-4;
const SUFFICIENT_FLATTENING = 0.9;

/** A local minimum by limited-memory BFGS. The value never rises above that of the start. */
export function minimize(objective: Objective, start: Float64Array, settings: MinimizeSettings): Minimum {
  const { maxIterations, tolerance, patience, firstStep } = settings;
  let point = evaluate(objective, start);
  const values = [point.value];
  const secants: Secant[] = [];
  const ended = (converged: boolean): Minimum => ({
    x: point.x,
    value: point.value,
    iterations: values.length - 1,
    converged,
  });
  while (values.length <= maxIterations) {
    const next = lineSearch(objective, point, descentDirection(point.gradient, secants, firstStep), tolerance);
    if (!next) return ended(true);
    const s = difference(next.x, point.x);
    const y = difference(next.gradient, point.gradient);
    const sy = dot(s, y);
    if (sy > 0) secants.push({ s, y, sy });
    if (secants.length > MEMORY) secants.shift();
    point = next;
    values.push(point.value);
    if (values.length > patience && values[values.length - 1 - patience] - point.value <= tolerance) return ended(true);
  }
  return ended(false);
}

function evaluate(objective: Objective, x: Float64Array): Point {
  const gradient = new Float64Array(x.length);
  return { x, value: objective(x, gradient), gradient };
}

function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = a.slice();
  addMultiple(result, -1, b);
  return result;
}

function descentDirection(gradient: Float64Array, secants: readonly Secant[], firstStep: number): Float64Array {
  const direction = gradient.slice();
  const shares: number[] = [];
  for (let i = secants.length - 1; i >= 0; i--) {
    shares[i] = dot(secants[i].s, direction) / secants[i].sy;
    addMultiple(direction, -shares[i], secants[i].y);
  }
  const latest = secants.at(-1);
  const inverseCurvature = latest
    ? latest.sy / dot(latest.y, latest.y)
    : firstStep / Math.sqrt(dot(gradient, gradient));
  for (let i = 0; i < direction.length; i++) direction[i] *= -inverseCurvature;
  for (let i = 0; i < secants.length; i++) {
    addMultiple(direction, -shares[i] - dot(secants[i].y, direction) / secants[i].sy, secants[i].s);
  }
  return direction;
}

/** A point that meets the weak Wolfe conditions, else the lowest acceptable one, else null. */
function lineSearch(objective: Objective, from: Point, direction: Float64Array, tolerance: number): Point | null {
  const slope = dot(from.gradient, direction);
  if (!(slope < 0)) return null;
  let accepted: Point | null = null;
  let [short, long, step] = [0, Infinity, 1];
  for (let trial = 0; trial < MAX_TRIALS; trial++) {
    const x = from.x.slice();
    addMultiple(x, step, direction);
    const point = evaluate(objective, x);
    if (point.value <= from.value + SUFFICIENT_DECREASE * step * slope) {
      accepted = point;
      if (dot(point.gradient, direction) >= SUFFICIENT_FLATTENING * slope) break;
      short = step;
      step = long === Infinity ? 4 * step : (short + long) / 2;
    } else {
      // What is left to gain is lost in the rounding of the value.
      if (-slope * step < 1e-3 * tolerance) break;
      long = step;
      const vertex = (-slope * step) / (2 * (point.value - from.value - step * slope));
      step = short > 0 ? (short + long) / 2 : step * (vertex > 0.1 ? vertex : 0.1);
    }
  }
  return accepted;
}
