import type { Finding } from '../../../contract/findings';
import { labelsAmong } from '../../../contract/labels';
import type { Plant } from '../../../contract/plant';
import type { FoundSystem } from '../../../contract/source';
import type { AnyMatrix } from '../../../contract/values';
import type { Dense } from '../../../linalg/dense/matrix';
import { toDense } from '../../../linalg/sparse/matrix';
import { denseProduct, pseudoInverse } from '../library/algebra';
import { Unevaluable } from '../library/effort';
import { matrixShape, tabulate } from '../library/tensor';
import { rangeOf } from '../syntax/text';
import { derivatives } from './graph/derivative';
import { genericValues, mayDependOn } from './graph/sampling';
import { withDerivativesTaken } from './graph/substitution';
import { type Constant, isZero, nameOf, subtract, type Term, variablesOf } from './graph/terms';
import { agrees, isSame, type Linearization, recordsOf, recordsOfInput } from './linearizations';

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
    functions.every((term, k) => term === other.functions[k] || isSame(evaluated[k], other.evaluated[k]));
  if (agrees(record, B, B.cols, n) || recordsOfInput(B, n).some(isOfModel)) return true;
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

/** The Jacobian by the inputs may have been taken at another point than that by the states. */
function mixedPointsFinding(record: Linearization, plant: Plant): Finding | undefined {
  const { functions, substitutions, isSampled, inputMatrix } = record;
  const B = isSampled ? inputMatrix : plant.B;
  const own =
    B && recordsOfInput(B, functions.length).find((other) => other.functions.every((term, k) => term === functions[k]));
  if (!own) return undefined;
  const largest = Math.max(...own.matrix.re.map(Math.abs));
  for (const [row, term] of functions.entries()) {
    const slopes = substitutions[row].reduce<readonly Term[]>(
      (terms, substitute) => substitute(terms),
      derivatives([term], own.variables),
    );
    for (const [column, slope] of slopes.entries()) {
      const [there, used] = [valueOf(slope)?.value, own.matrix.re[row + column * functions.length]];
      if (there === undefined || Math.abs(there - used) <= ROUNDED_POINT * largest) continue;
      const message =
        `A and B are linearized at different points: row ${row + 1}, column ${column + 1} of B is ${Number(used.toPrecision(4))}, ` +
        `but ${Number(there.toPrecision(4))} at the point of A. Put the same numbers into both.`;
      return { code: 'not-equilibrium', severity: 'warning', message, ...(own.at && { range: rangeOf(own.at) }) };
    }
  }
  return undefined;
}

function inputsOf(record: Linearization, { B }: Plant): string[] | undefined {
  const n = record.matrix.rows;
  if (!B) return undefined;
  if (!record.isSampled && agrees(record, B, B.cols, n)) return namesOf(record.variables.slice(n, n + B.cols));
  const names = recordsOfInput(B, n).map(({ variables }) => namesOf(variables));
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
    const findings = records.map((record) => equilibriumFinding(record, plant) ?? mixedPointsFinding(record, plant));
    if (findings[0] && findings.every(Boolean)) system.findings.push({ range: system.range, ...findings[0] });
  } catch (fault) {
    // A graph at its limit has no room for the check.
    if (!(fault instanceof Unevaluable)) throw fault;
  }
}
