import type { Call, Functions } from '../../evaluator/call';
import { Table } from '../../evaluator/store';
import { listOf, NOTHING, shared, type Structure, type Value } from '../../evaluator/values';
import { scriptError, unsupported } from '../../library/effort';
import { boolean, integer, rowOf, scalar } from '../../library/tensor';
import { knownSampleTime, timingOf } from '../../systems/models';
import { symbolicScalar } from '../arrays';
import { rootBetween } from '../brackets';
import { constant, subtract, type Term, ZERO } from '../graph/terms';
import { settled, valuesOf } from '../numbers';
import { isolatedRoot, noteRoot, pointText } from '../roots';
import { callRepeatedly } from '../tracing';
import { flatArray, NonlinearSystem } from './nonlinear-systems';
import { entriesIn, isOn } from './operands';

const objectOf = (fields: Record<string, Value>): Structure => ({
  kind: 'structure',
  form: 'object',
  table: Table.of(Object.entries(fields).map(([name, value]) => [name, shared(value)])),
});

/** The fields that each operating point gives when it is unpacked. */
const unpacked = new WeakMap<Table, string[]>();

export const itemsOfPoint = (value: Value): Value[] | undefined =>
  value.kind === 'structure' ? unpacked.get(value.table)?.map((name) => value.table.get(name) ?? NOTHING) : undefined;

function findOperatingPoint(call: Call): Value {
  const given = (position: number, ...keywords: string[]): Value | undefined =>
    keywords.map((keyword) => call.actual(position, keyword)?.value).find(Boolean);
  const system = new NonlinearSystem(call, given(4, 't'), given(5, 'params'));
  const [inputs, outputs, rates] = [given(2, 'u0', 'inputs'), given(3, 'y0', 'outputs'), given(10, 'dx0', 'derivs')];
  const x0 = system.vector('states', given(1, 'x0', 'X0', 'initial_state') ?? scalar(0));
  const u0 = inputs
    ? system.vector('inputs', inputs)
    : system.size('inputs')
      ? unsupported(`${call.name} without inputs`)
      : [];
  const y0 = outputs ? system.vector('outputs', outputs) : [];
  const lists = [
    given(6, 'iu', 'input_indices'),
    given(7, 'iy', 'output_indices'),
    given(8, 'ix', 'state_indices'),
    given(9, 'idx', 'deriv_indices'),
  ];
  const [iu, iy, ix, idx] = lists.map((list, k) => {
    const indices = list && [...new Set(valuesOf(entriesIn([list])).map(({ value }) => value))];
    const size = [u0.length, outputs ? y0.length : Infinity, x0.length, x0.length][k];
    return indices?.every((index) => Number.isInteger(index) && index >= 0 && index < size) === false
      ? unsupported('these indices')
      : indices;
  });
  // Without lists the rates are zero whatever is asked, and the inputs are free only to meet outputs.
  const hasLists = lists.some(Boolean);
  const dx0 = hasLists && rates ? system.vector('states', rates) : [];
  const start = [...x0, ...u0];
  const isFree = (k: number): boolean =>
    k < x0.length ? !ix?.includes(k) : (hasLists || y0.length > 0) && !iu?.includes(k - x0.length);
  const free = [...start.keys()].filter(isFree);
  const pointOf = (values: readonly Term[]): Term[][] => {
    const all = start.map((value, k) => values[free.indexOf(k)] ?? constant(value));
    return [all.slice(0, x0.length), all.slice(x0.length)];
  };
  const isDiscrete = knownSampleTime(timingOf(call, system.field('dt'))) !== 0;
  const root = isolatedRoot(
    free.map((k) => start[k]),
    (unknowns) => {
      const [x, u] = pointOf(unknowns);
      const [f, y] = [system.rates(x, u), outputs ? system.outputs(x, u) : []];
      if (y.length !== y0.length) scriptError(`${y0.length} values do not fit ${y.length} outputs`);
      return [
        ...(idx ?? [...x.keys()]).map((k) => subtract(subtract(f[k], constant(dx0[k] ?? 0)), isDiscrete ? x[k] : ZERO)),
        ...(outputs ? (iy ?? [...y.keys()]) : []).map((k) => subtract(y[k], constant(y0[k]))),
      ];
    },
  );
  const [x, u] = pointOf(root.map((value) => constant(value)));
  const [states, inputValues] = [x, u].map((terms) => valuesOf(terms).map(({ value }) => value));
  noteRoot(call, `the state ${pointText(states)} and the input ${pointText(inputValues)}`);
  const point = objectOf({
    states: rowOf(states),
    inputs: inputs ? rowOf(inputValues) : NOTHING,
    outputs: call.machine.attempt(call.at, () => settled(flatArray(system.outputs(x, u)))),
    result: objectOf({ x: rowOf(root), success: boolean(true) }),
  });
  const extras = [
    isOn(call, 'return_y') || isOn(call, 'return_outputs') ? 'outputs' : [],
    isOn(call, 'return_result') ? 'result' : [],
  ];
  unpacked.set(point.table, ['states', 'inputs', ...extras.flat()]);
  return point;
}

/** Looser than this, the solver's own result is not the solution to the digits that a gain shows. */
const LOOSEST = 1e-6;

function extraArguments(call: Call, position: number): Value[] {
  const extra = call.actual(position, 'args')?.value;
  return extra?.kind === 'list' ? extra.items : extra ? [extra] : [];
}

function rootOf(call: Call, keyword: string, tolerance: string): Value {
  const [callee, others] = [call.raw(0, keyword), extraArguments(call, 2)];
  if (call.number(-1, tolerance, 0) > LOOSEST) unsupported(`${call.name} with so loose a tolerance`);
  const start = valuesOf(entriesIn([call.raw(1, 'x0')])).map(({ value }) => value);
  const root = isolatedRoot(start, (unknowns) =>
    entriesIn([callRepeatedly(call, callee, () => [flatArray(unknowns), ...others].map((value) => ({ value })))]),
  );
  noteRoot(call, root);
  return rowOf(root);
}

export const EQUILIBRIA: Functions = {
  'control.find_eqpt control.find_operating_point': findOperatingPoint,
  'scipy.optimize.fsolve': (call) => {
    const root = rootOf(call, 'func', 'xtol');
    if (!isOn(call, 'full_output')) return root;
    const rest = call.machine.unknown(call.at, 'Polewright does not evaluate the record of an iteration', {
      harmless: true,
    });
    return listOf('tuple', [root, rest, integer(1), rest]);
  },
  'scipy.optimize.brentq': (call) => {
    const [callee, others] = [call.raw(0, 'f'), extraArguments(call, 3)];
    const root = rootBetween(call.number(1, 'a'), call.number(2, 'b'), ([x]) =>
      entriesIn([
        callRepeatedly(call, callee, () => [symbolicScalar('numpy', x), ...others].map((value) => ({ value }))),
      ]),
    );
    noteRoot(call, [root]);
    return scalar(root);
  },
  'scipy.optimize.root': (call) => {
    if (!/^(hybr|lm)$/.test(call.text(3, 'method', 'hybr'))) unsupported('root with this method');
    return objectOf({ x: rootOf(call, 'fun', 'tol'), success: boolean(true) });
  },
};
