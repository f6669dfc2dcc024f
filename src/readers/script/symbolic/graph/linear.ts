import { matrixExponential } from './exponential';
import {
  add,
  constant,
  divide,
  isValue,
  isZero,
  multiply,
  negate,
  ONE,
  type Operation,
  operation,
  subtract,
  type Term,
  undefinedTerm,
  ZERO,
} from './terms';

/** The n of a `system` node, which has n² + n arguments. */
export const orderOf = ({ args }: Operation): number => Math.floor(Math.sqrt(args.length));

const sizeOf = (term: Term): number => (term.op === 'constant' ? Math.abs(term.value) : 0);

/** Gaussian elimination with partial pivoting, for an M of numbers, by columns. The determinant comes with it. */
export function eliminate(M: readonly Term[], b: readonly Term[]): { solution: Term[]; determinant: Term } {
  const n = b.length;
  const failure = (term: Term, determinant = term): ReturnType<typeof eliminate> => ({
    solution: b.map(() => term),
    determinant,
  });
  const culprit = M.find((term) => term.op === 'undefined');
  if (culprit) return failure(undefinedTerm(culprit.reason));
  const rows = b.map((last, i) => [...b.map((_, j) => M[i + j * n]), last]);
  let determinant = ONE;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (sizeOf(rows[i][k]) > sizeOf(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k][k];
    if (pivot.op !== 'constant' || Math.abs(pivot.value) <= pivot.error)
      return failure(undefinedTerm('a matrix that is inverted is singular at the operating point'), ZERO);
    determinant = multiply(determinant, best === k ? pivot : negate(pivot));
    for (const row of rows.slice(k + 1)) {
      if (isZero(row[k])) continue;
      const factor = divide(row[k], pivot);
      for (let j = k + 1; j <= n; j++) row[j] = subtract(row[j], multiply(factor, rows[k][j]));
    }
  }
  const solution = [...b];
  for (let i = n - 1; i >= 0; i--) {
    let rest = rows[i][n];
    for (let j = i + 1; j < n; j++) rest = subtract(rest, multiply(rows[i][j], solution[j]));
    solution[i] = divide(rest, rows[i][i]);
  }
  return { solution, determinant };
}

const solutions = new WeakMap<Term, Term[]>();

/** An entry of an `exponential`, or of the solution of a `system`. That waits until M is all numbers, so that the pivots can be chosen. */
export function component(system: Term, position: number): Term {
  if (system.op !== 'system' && system.op !== 'exponential') return system;
  const n = orderOf(system);
  let solution = solutions.get(system);
  if (!solution) {
    const [M, b] = [system.args.slice(0, n * n), system.args.slice(n * n)];
    if (system.op === 'exponential') solution = matrixExponential(M);
    else
      solution = M.every(isValue) ? eliminate(M, b).solution : b.map((_, k) => operation('component', [system], '', k));
    solutions.set(system, solution);
  }
  return solution[position];
}

/** x of M x = b, with M by columns. */
export function solveLinear(M: readonly Term[], b: readonly Term[]): Term[] {
  if (M.every(isValue)) return eliminate(M, b).solution;
  if (b.length === 1) return [divide(b[0], M[0])];
  const system = operation('system', [...M, ...b]);
  return b.map((_, k) => component(system, k));
}

/** By minors, which divides by nothing. Each minor is formed once. */
export function determinant(M: readonly Term[], n: number): Term {
  if (M.every(isValue)) return eliminate(M, new Array<Term>(n).fill(ZERO)).determinant;
  const minors = new Map<string, Term>();
  const minor = (rows: number[]): Term => {
    const [key, column] = [rows.join(), n - rows.length];
    let total = rows.length === 0 ? ONE : minors.get(key);
    if (total) return total;
    total = ZERO;
    for (const [k, row] of rows.entries()) {
      const entry = M[row + column * n];
      if (isZero(entry)) continue;
      total = add(total, multiply(multiply(constant(k % 2 ? -1 : 1), entry), minor(rows.toSpliced(k, 1))));
    }
    minors.set(key, total);
    return total;
  };
  return minor(Array.from({ length: n }, (_, k) => k));
}
