import type { Call, Functions } from '../../evaluator/call';
import { NOTHING, type Value } from '../../evaluator/values';
import { unsupported } from '../../library/effort';
import { boolean, matrixShape, scalar } from '../../library/tensor';
import { asColumn } from '../arithmetic';
import {
  mapped,
  type Symbolic,
  symbolicArray,
  symbolicColumn,
  symbolicScalar,
  variablesIn,
  withEntries,
} from '../arrays';
import { differentiated, eulerLagrange, hessianOf, jacobianOf, taylorPolynomial, vectorEntries } from '../calculus';
import { mayDependOn } from '../graph/sampling';
import { nodesOf, select, type Term, undefinedTerm } from '../graph/terms';
import { valuesOf } from '../numbers';
import { entriesOf, onlyEntry, optionOf, optionStart } from './arguments';
import { defaultVariable, formulasOf, listedSymbols, variableOrFormulas } from './substituting';

export function diff(call: Call): Symbolic {
  const A = formulasOf(call, 0);
  const steps = call.rest(1).map((value) => onlyEntry(call, variableOrFormulas(call, value)));
  return differentiated(A, steps.length === 0 || steps[0].op === 'constant' ? [defaultVariable(A), ...steps] : steps);
}

const variablesAt = (call: Call, position: number, A: Symbolic): readonly Term[] =>
  call.has(position) ? variablesIn(call, [call.raw(position)]) : (A.parameters ?? listedSymbols(A.entries));

/** The result of a symbolic function is one too. */
const ofVariables = (compute: (A: Symbolic, variables: readonly Term[], call: Call) => Symbolic) => (call: Call) => {
  const A = formulasOf(call, 0);
  return { ...compute(A, variablesAt(call, 1, A), call), parameters: A.parameters };
};

function taylor(call: Call): Symbolic {
  const A = formulasOf(call, 0);
  const count = optionStart(call, /^(Order|ExpansionPoint)$/i);
  const option = (name: string): Value | undefined => optionOf(call, count, name);
  const variables = count > 1 ? variablesIn(call, [call.raw(1)]) : [defaultVariable(A)];
  const point = entriesOf(call, [option('expansionpoint') ?? (count > 2 ? call.raw(2) : scalar(0))]);
  const [{ value: order }] = valuesOf(entriesOf(call, [option('order') ?? scalar(6)]));
  if (point.length !== 1 && point.length !== variables.length) unsupported('this form of taylor');
  return withEntries(
    A,
    taylorPolynomial(
      A.entries,
      variables,
      variables.map((_, k) => point[k] ?? point[0]),
      order - 1,
    ),
  );
}

const side = (k: number) => (call: Call) =>
  mapped(formulasOf(call, 0), (term) =>
    term.op === 'equation' ? term.args[k] : unsupported(`${call.name} of what is no equation`),
  );

/** Fewer digits than this may show in a gain. */
const ENOUGH_DIGITS = 10;

function vpa(call: Call): Symbolic {
  if (call.number(1, undefined, ENOUGH_DIGITS) < ENOUGH_DIGITS && call.outputs > 0)
    call.machine.noteOnce(
      call.at,
      'Polewright keeps all digits where vpa is asked for a few. MATLAB keeps guard digits too; Octave rounds.',
    );
  return formulasOf(call, 0);
}

export const TOOLBOX: Functions = {
  jacobian: ofVariables((A, variables) => jacobianOf('matlab', vectorEntries(A, 'jacobian'), variables)),
  gradient: ofVariables((A, variables, call) =>
    call.raw(0).kind === 'symbolic'
      ? asColumn(jacobianOf('matlab', [onlyEntry(call, A)], variables))
      : unsupported('gradient of numbers'),
  ),
  hessian: ofVariables((A, variables, call) => hessianOf('matlab', onlyEntry(call, A), variables)),
  functionalDerivative: ofVariables((A, variables, call) =>
    symbolicColumn(
      'matlab',
      variables.map((q) => eulerLagrange(onlyEntry(call, A), q)),
    ),
  ),
  // Only the numbers matter, and no rearrangement changes them.
  'simplify simple simplifyFraction expand combine horner': (call) => (
    optionStart(call, /^(Steps|Seconds|Criterion|ArithmeticOnly)$/i) === 2 && call.number(1),
    formulasOf(call, 0)
  ),
  'collect rewrite partfrac': (call) => (call.has(1), formulasOf(call, 0)),
  vpa,
  formula: (call) => ({ ...formulasOf(call, 0), parameters: undefined }),
  symfun: (call) => ({ ...formulasOf(call, 0), parameters: variablesIn(call, [call.raw(1)]) }),
  symvar: (call) => {
    const { entries, parameters } = formulasOf(call, 0);
    const symbols = parameters ? unsupported('symvar of a symbolic function') : listedSymbols(entries);
    return symbolicArray('matlab', matrixShape(1, symbols.length), symbols);
  },
  hasSymType: (call) => {
    const term = onlyEntry(call, formulasOf(call, 0));
    return call.text(1) === 'eq' ? boolean(term.op === 'equation') : unsupported('this test of a formula');
  },
  has: (call) => {
    const [term, variables] = [onlyEntry(call, formulasOf(call, 0)), variablesIn(call, [call.raw(1)])];
    if (!nodesOf([term]).some((node) => variables.includes(node))) return boolean(false);
    return mayDependOn([term], variables) ? boolean(true) : unsupported('has of a variable that cancels');
  },
  piecewise: (call) => {
    const terms = call.rest().map((_, k) => onlyEntry(call, formulasOf(call, k)));
    if (terms.some(({ op }) => op === 'equation')) unsupported('piecewise with an equation');
    const from = (k: number): Term =>
      k + 1 < terms.length
        ? select(terms[k], terms[k + 1], from(k + 2))
        : (terms[k] ?? undefinedTerm('no case of piecewise holds'));
    return symbolicScalar('matlab', from(0));
  },
  cell2sym: (call) => {
    const cell = call.value(0);
    const entries =
      cell.kind === 'list'
        ? cell.items.map((item) => onlyEntry(call, variableOrFormulas(call, item)))
        : unsupported('this form of cell2sym');
    const rows = (cell.kind === 'list' && cell.rows) || 1;
    return symbolicArray('matlab', matrixShape(rows, entries.length / rows), entries);
  },
  lhs: side(0),
  rhs: side(1),
  taylor,
  'pretty sympref': (call) => (
    call.ignoreRest(),
    call.outputs === 0 ? NOTHING : unsupported(`the result of ${call.name}`)
  ),
};
