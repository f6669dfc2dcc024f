import type { Finding } from '../../../contract/findings';
import { labelsAmong } from '../../../contract/labels';
import type { Plant } from '../../../contract/plant';
import type { FoundSystem } from '../../../contract/source';
import type { AnyMatrix } from '../../../contract/values';
import type { Dense } from '../../../linalg/dense/matrix';
import { isSparse, toDense } from '../../../linalg/sparse/matrix';
import type { Machine } from '../evaluator/machine';
import { glance, type Value } from '../evaluator/values';
import { denseProduct, pseudoInverse } from '../library/algebra';
import { Unevaluable } from '../library/effort';
import { matrixShape, realPart, tabulate, type Tensor } from '../library/tensor';
import { rangeOf, type Span } from '../syntax/text';
import type { Symbolic } from './arrays';
import { derivatives } from './graph/derivative';
import { genericValues, mayDependOn } from './graph/sampling';
import { withDerivativesTaken } from './graph/substitution';
import { type Constant, isZero, nameOf, subtract, type Term, variablesOf } from './graph/terms';

/** A Jacobian whose numbers the script has asked for. */
interface Linearization {
  functions: readonly Term[];
  variables: readonly Term[];
  /** The functions and then the variables, at the point. */
  evaluated: readonly Term[];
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

const isSame = (a: Term, b: Term): boolean =>
  a === b || (a.op === 'constant' && b.op === 'constant' && a.value === b.value);

/** Undefined unless each row is of one function and each column by one variable, all at one point. */
function asJacobian({
  slopes = [],
  rows,
}: Symbolic): Pick<Linearization, 'functions' | 'variables' | 'evaluated'> | undefined {
  const all = slopes.flatMap((slope) => slope ?? []);
  if (all.length === 0 || all.length < slopes.length) return undefined;
  const [down, across] = [all.slice(0, rows), all.filter((_, k) => k % rows === 0)];
  const fits = all.every(({ of, by, at }, k) => {
    const [row, column] = [down[k % rows], across[Math.floor(k / rows)]];
    return isSame(of, row.of) && by === column.by && isSame(at[0], row.at[0]) && isSame(at[1], column.at[1]);
  });
  const evaluated = [...down.map(({ at }) => at[0]), ...across.map(({ at }) => at[1])];
  return fits ? { functions: down.map(({ of }) => of), variables: across.map(({ by }) => by), evaluated } : undefined;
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
function agrees({ matrix }: Linearization, M: AnyMatrix, cols: number, from = 0): boolean {
  const n = matrix.rows;
  if (isSparse(M) || M.rows < n || M.cols < cols || matrix.cols < from + cols) return false;
  return matrix.re
    .subarray(from * n, (from + cols) * n)
    .every((x, k) => x === M.data[(k % n) + Math.floor(k / n) * M.rows]);
}

/** A Jacobian may be by the states and inputs together, and a plant may have integrators after the model's states. */
const recordsOf = (A: AnyMatrix): Linearization[] =>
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

/** Of the sum of the sizes of an equation's terms. A point that is written with three or four digits is within it. */
const ROUNDED_POINT = 1e-3;

function valueOf(term: Term): Constant | undefined {
  const terms = withDerivativesTaken([term]);
  return mayDependOn(terms, variablesOf(terms)) ? undefined : genericValues(terms)?.[0];
}

interface Residual {
  row: number;
  value: number;
}

/** The equations that surely do not hold. One with an input that was given no value may hold for some. */
function residuals({ functions, evaluated }: Linearization, isDiscrete: boolean): Residual[] {
  return functions.flatMap((_, row) => {
    const residual = valueOf(isDiscrete ? subtract(evaluated[row], evaluated[functions.length + row]) : evaluated[row]);
    const size = (residual?.error ?? 0) / Number.EPSILON;
    return residual && Math.abs(residual.value) > ROUNDED_POINT * size ? { row, value: residual.value } : [];
  });
}

/** No rate depends on this state, so it may keep changing in a steady motion. */
function isIgnored({ functions, variables }: Linearization, row: number, isDiscrete: boolean): boolean {
  const rates = isDiscrete ? functions.map((term, k) => subtract(term, variables[k])) : functions;
  return derivatives(rates, [variables[row]]).every((term) => isZero(valueOf(term) ?? term));
}

/** SymPy's users write names in LaTeX, for display: `\dot{\theta}` is theta'. */
const withoutMarkup = (name: string): string =>
  name
    .replace(/^\\(d?dot)\b\s*(.*)/, (_, dots: string, rest: string) => rest + "'".repeat(dots.length - 2))
    .replace(/[\\{}]/g, '');

const namesOf = (variables: readonly Term[]): string[] | undefined =>
  variables.every((term) => nameOf(term) !== '') ? variables.map((term) => withoutMarkup(nameOf(term))) : undefined;

const statesOf = ({ variables, matrix }: Linearization): string[] | undefined =>
  namesOf(variables.slice(0, matrix.rows));

const EQUATIONS_SHOWN = 3;

/** Whether the model's own functions hold the input, or B is the Jacobian of others that have the same values. */
function holdsInput(record: Linearization, B: Dense): boolean {
  const { functions, variables, matrix, evaluated } = record;
  const n = matrix.rows;
  const isOfModel = (other: Linearization): boolean =>
    other.matrix.rows === n &&
    other.matrix.cols === B.cols &&
    agrees(other, B, B.cols) &&
    functions.every((term, k) => term === other.functions[k] || isSame(evaluated[k], other.evaluated[k]));
  if (agrees(record, B, B.cols, n) || linearizations.some(isOfModel)) return true;
  const isColumn = (slopes: Term[]): boolean =>
    slopes.every((term, i) => term.op === 'constant' && term.value === B.data[i]);
  return variablesOf(functions).some((term) => !variables.includes(term) && isColumn(derivatives(functions, [term])));
}

/** In f(x) + B u with the Jacobian of f alone, what is left of the residuals after the best input. */
function beyondInput(record: Linearization, failing: Residual[], given: AnyMatrix | undefined): Residual[] {
  const B = given && toDense(given);
  if (!B || failing.length === 0 || holdsInput(record, B)) return failing;
  const rows = record.functions.flatMap((_, row) =>
    failing.some((each) => each.row === row) || !isIgnored(record, row, false) ? row : [],
  );
  const G = tabulate(matrixShape(rows.length, B.cols), (i, j) => B.data[rows[i] + j * B.rows]);
  const f = tabulate(matrixShape(rows.length, 1), (i) => failing.find(({ row }) => row === rows[i])?.value ?? 0);
  const reached = denseProduct(G, denseProduct(pseudoInverse(G), f)).re;
  return failing.filter(
    ({ row, value }) => Math.abs(value - reached[rows.indexOf(row)]) > ROUNDED_POINT * Math.abs(value),
  );
}

function equilibriumFinding(record: Linearization, { discrete, B }: Plant): Finding | undefined {
  const isDiscrete = discrete && !record.isSampled;
  const failingAs = (asDiscrete: boolean): Residual[] =>
    beyondInput(
      record,
      residuals(record, asDiscrete).filter(({ row }) => !isIgnored(record, row, asDiscrete)),
      record.isSampled ? record.inputMatrix : B,
    );
  const failing = failingAs(isDiscrete);
  if (failing.length === 0) return undefined;
  // Nothing tells a discrete plant that is only handed to `place` from a continuous one.
  const mayBeDiscrete =
    !discrete && record.evaluated.slice(record.functions.length).every((term) => term.op === 'constant');
  if (mayBeDiscrete && failingAs(true).length === 0) return undefined;
  const names = statesOf(record);
  const shown = failing.slice(0, EQUATIONS_SHOWN).map(({ row, value }) => {
    const [state, size] = [names?.[row] ?? `state ${row + 1}`, Number(value.toPrecision(4))];
    return `equation ${row + 1} ${isDiscrete ? `changes ${state} by ${size} at each step` : `gives d(${state})/dt = ${size}`}`;
  });
  const more = failing.length > EQUATIONS_SHOWN ? `, and ${failing.length - EQUATIONS_SHOWN} more do not hold` : '';
  const message =
    `The model is linearized at a point that is no equilibrium: ${shown.join(', ')}${more}. ` +
    'The plant leaves that point, and A and B hold only near it. Choose the state and the input so that nothing changes.';
  return { code: 'not-equilibrium', severity: 'warning', message, ...(record.at && { range: rangeOf(record.at) }) };
}

function inputsOf(record: Linearization, { B }: Plant): string[] | undefined {
  const n = record.matrix.rows;
  if (!B) return undefined;
  if (!record.isSampled && agrees(record, B, B.cols, n)) return namesOf(record.variables.slice(n, n + B.cols));
  const names = linearizations
    .filter((each) => each.matrix.rows === n && each.matrix.cols === B.cols && agrees(each, B, B.cols))
    .map(({ variables }) => namesOf(variables));
  return new Set(names.map(String)).size === 1 ? names[0] : undefined;
}

function labelsOf(record: Linearization, plant: Plant): Plant['labels'] {
  if (record.matrix.rows !== plant.A.rows) return undefined;
  const [states, inputs] = [statesOf(record), inputsOf(record, plant)];
  return states || inputs ? labelsAmong({ states, inputs }) : undefined;
}

/** Gives a system whose A is a Jacobian the names of its variables, and checks the point at which it was taken. */
export function describeSystem(system: FoundSystem): void {
  const { plant } = system;
  // The same matrix may have come about at several points, or from several models.
  const records = recordsOf(plant.A);
  const labels = records.map((record) => labelsOf(record, plant));
  if (labels[0] && new Set(labels.map((each) => JSON.stringify(each))).size === 1)
    plant.labels = { ...labels[0], ...plant.labels };
  try {
    const findings = records.map((record) => equilibriumFinding(record, plant));
    if (findings[0] && findings.every(Boolean)) system.findings.push({ range: system.range, ...findings[0] });
  } catch (fault) {
    // A graph at its limit has no room for the check.
    if (!(fault instanceof Unevaluable)) throw fault;
  }
}
