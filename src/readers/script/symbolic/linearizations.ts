import type { AnyMatrix } from '../../../contract/values';
import { isSparse } from '../../../linalg/sparse/matrix';
import type { Machine } from '../evaluator/machine';
import { glance, type Value } from '../evaluator/values';
import { realPart, type Tensor } from '../library/tensor';
import type { Span } from '../syntax/text';
import type { Substitution, Symbolic } from './arrays';
import type { Term } from './graph/terms';

/** A Jacobian whose numbers the script has asked for. */
export interface Linearization {
  functions: readonly Term[];
  variables: readonly Term[];
  /** The functions and then the variables, at the point. */
  evaluated: readonly Term[];
  /** What has been substituted in each row, in turn. */
  substitutions: (readonly Substitution[])[];
  matrix: Tensor;
  at?: Span;
  /** The matrix is that of the sampled plant, of a model in continuous time. */
  isSampled?: boolean;
  /** Of a sampled plant: B before it was sampled. */
  inputMatrix?: AnyMatrix;
}

/** A script that linearizes along a trajectory designs for its first points, if for any. */
const MOST_RECORDED = 256;

let linearizations: Linearization[] = [];
let machineOf: () => Machine | undefined = () => undefined;

export function startRecording(machine: () => Machine): void {
  [linearizations, machineOf] = [[], machine];
}

const recorded = new WeakSet<object>();

export const isSame = (a: Term, b: Term): boolean =>
  a === b || (a.op === 'constant' && b.op === 'constant' && a.value === b.value);

/** Undefined unless each row is of one function and each column by one variable, all at one point. */
function asJacobian({
  slopes = [],
  rows,
}: Symbolic): Pick<Linearization, 'functions' | 'variables' | 'evaluated' | 'substitutions'> | undefined {
  const all = slopes.flatMap((slope) => slope ?? []);
  if (all.length === 0 || all.length < slopes.length) return undefined;
  const [down, across] = [all.slice(0, rows), all.filter((_, k) => k % rows === 0)];
  const fits = all.every(({ of, by, at }, k) => {
    const [row, column] = [down[k % rows], across[Math.floor(k / rows)]];
    return isSame(of, row.of) && by === column.by && isSame(at[0], row.at[0]) && isSame(at[1], column.at[1]);
  });
  const evaluated = [...down.map(({ at }) => at[0]), ...across.map(({ at }) => at[1])];
  const substitutions = down.map((slope) => slope.substitutions ?? []);
  return fits
    ? { functions: down.map(({ of }) => of), variables: across.map(({ by }) => by), evaluated, substitutions }
    : undefined;
}

/** Keeps the numbers of an array of formulas, if that is a Jacobian. */
export function recordJacobian(matrix: Tensor, A: Symbolic): void {
  if (!A.slopes || recorded.has(A.slopes) || linearizations.length >= MOST_RECORDED) return;
  recorded.add(A.slopes);
  const [jacobian, machine] = [asJacobian(A), machineOf()];
  const route = [machine?.statement, ...(machine?.frame.callers.map(({ entry }) => entry?.at) ?? [])];
  const at = route.find((span) => span && !span.unit.place.neighbour);
  if (jacobian) linearizations.push({ ...jacobian, matrix: { ...matrix, re: matrix.re.slice() }, at });
}

/** Whether the leading n × `cols` entries of M are those of the record from the column `from` on. */
export function agrees({ matrix }: Linearization, M: AnyMatrix, cols: number, from = 0): boolean {
  const n = matrix.rows;
  if (isSparse(M) || M.rows < n || M.cols < cols || matrix.cols < from + cols) return false;
  return matrix.re
    .subarray(from * n, (from + cols) * n)
    .every((x, k) => x === M.data[(k % n) + Math.floor(k / n) * M.rows]);
}

/** A Jacobian may be by the states and inputs together, and a plant may have integrators after the model's states. */
export const recordsOf = (A: AnyMatrix): Linearization[] =>
  linearizations.filter(
    (each) =>
      agrees(each, A, each.matrix.rows) &&
      (each.matrix.rows === A.rows || (each.matrix.rows > 1 && each.matrix.re.some(Boolean))),
  );

function matrixIn(value: Value, role: 'A' | 'B'): Tensor | undefined {
  const content = glance(value);
  const items = content.kind === 'list' ? content.items : [content];
  const part = content.kind === 'model' ? content.parts[role] : items['AB'.indexOf(role)];
  const A = part && glance(part);
  return A?.kind === 'tensor' ? A : undefined;
}

/** A plant that is sampled keeps its states and its operating point. */
export function recordSampling(continuous: Value, discrete: Value): void {
  const [A, B, matrix] = [matrixIn(continuous, 'A'), matrixIn(continuous, 'B'), matrixIn(discrete, 'A')];
  if (!A || !matrix || linearizations.length >= MOST_RECORDED) return;
  for (const each of recordsOf(realPart(A)))
    if (each.matrix.rows === A.rows)
      linearizations.push({ ...each, matrix, isSampled: true, inputMatrix: B && realPart(B) });
}

/** The records of a Jacobian by the inputs that has these numbers. */
export const recordsOfInput = (B: AnyMatrix, rows: number): Linearization[] =>
  linearizations.filter((each) => each.matrix.rows === rows && each.matrix.cols === B.cols && agrees(each, B, B.cols));
