import type { Call, Functions } from '../../evaluator/call';
import { allEntries } from '../../evaluator/keys';
import { Table } from '../../evaluator/store';
import {
  type Builtin,
  describe,
  glance,
  known,
  listOf,
  type Model,
  NOTHING,
  shared,
  type Structure,
  type Value,
} from '../../evaluator/values';
import { mismatch, scriptError, spend, Unevaluable, unsupported } from '../../library/effort';
import { integer, scalar } from '../../library/tensor';
import { defaultSampleTime, requireUsualDefaults } from '../../python/library-state';
import { bound } from '../../python/methods';
import { announced, timingOf } from '../../systems/models';
import { leavesOf, type Symbolic, symbolicArray } from '../arrays';
import { jacobianOf } from '../calculus';
import { atTracedPoint, substitute } from '../graph/substitution';
import { constant, type SymbolTerm, type Term } from '../graph/terms';
import { numbersOf, settled, valuesOf } from '../numbers';
import { atPoint, callRepeatedly, tracedVariables } from '../tracing';
import { entriesIn, flatEntries, listedIn, operandOf } from './operands';
import { changingMethod } from './sympy';

type Signals = 'states' | 'inputs' | 'outputs';

const systems = new WeakSet<Table>();

export const isNonlinearSystem = ({ table }: Structure): boolean => systems.has(table);

export const flatArray = (entries: readonly Term[]): Symbolic =>
  symbolicArray('numpy', { rows: 1, cols: entries.length, rank: 1 }, entries);

/** The dictionaries one over another, in a new one. */
function merged(...layers: (Value | undefined)[]): Structure {
  const table = new Table();
  for (const layer of layers.map((each) => known(each ?? NOTHING))) {
    if (layer.kind === 'nothing') continue;
    if (layer.kind !== 'structure' || layer.form !== 'dict') return unsupported(`${describe(layer)} as parameters`);
    for (const [key, value] of allEntries(layer)) table.entry(key, layer.table.cell(key).key).content = value;
  }
  return { kind: 'structure', form: 'dict', table };
}

/** A count, a name, or a list of names. */
function signalFields(call: Call, signals: Signals): [string, Value][] {
  const given = call.has(-1, signals) ? call.value(-1, signals) : NOTHING;
  const names = given.kind === 'text' ? [given] : listedIn(given);
  const count = names ? integer(names.length) : given;
  return [
    [`n${signals}`, count],
    ...(names ? [[`${signals.slice(0, -1)}_labels`, shared(listOf('list', names))] as [string, Value]] : []),
  ];
}

/** `first` is the position of the update function, which comes after the two maps of a flat system. */
const systemFrom =
  (first: number) =>
  (call: Call): Value => {
    for (let k = 0; k < first; k++) call.has(k);
    const update = call.raw(first, 'updfcn');
    if (known(update).kind === 'model' || !call.has(first, 'updfcn')) unsupported(`this form of ${call.name}`);
    call.ignore('name', 'input_prefix', 'output_prefix', 'state_prefix');
    const table = Table.of([
      ['updfcn', update],
      ['outfcn', call.actual(first + 1, 'outfcn')?.value ?? NOTHING],
      ['params', call.machine.attempt(call.at, () => merged(call.actual(first + 2, 'params')?.value))],
      [
        'dt',
        call.args.some(({ keyword }) => keyword === 'dt')
          ? (call.actual(-1, 'dt')?.value ?? NOTHING)
          : defaultSampleTime(call),
      ],
      ...(['states', 'inputs', 'outputs'] as const).flatMap((signals) => signalFields(call, signals)),
    ]);
    if (table.get('outfcn') === NOTHING && table.get('noutputs') === NOTHING)
      table.cell('noutputs').content = table.get('nstates');
    systems.add(table);
    return { kind: 'structure', form: 'object', table };
  };

/** A system of python-control's that is given by its functions, with the time and the parameters of one call. */
export class NonlinearSystem {
  private readonly table: Table;
  /** python-control leaves a state of integers as it is. */
  hasWholeState = false;

  constructor(
    private readonly call: Call,
    private readonly time: Value | undefined,
    private readonly parameters: Value | undefined,
  ) {
    const system = call.value(0, 'sys');
    this.table =
      system.kind === 'structure' && isNonlinearSystem(system)
        ? system.table
        : unsupported(`${call.name} of ${describe(system)}`);
  }

  field(name: string): Value {
    return this.table.get(name) ?? NOTHING;
  }

  size(signals: Signals): number | undefined {
    const count = known(this.field(`n${signals}`));
    if (count.kind === 'nothing') return undefined;
    const size = count.kind === 'tensor' && count.re.length === 1 ? count.re[0] : NaN;
    if (!Number.isInteger(size) || size < 0) unsupported(`these ${signals}`);
    spend(size);
    return size;
  }

  names(signals: Signals): string[] {
    return (listedIn(this.field(`${signals.slice(0, -1)}_labels`)) ?? []).map((name) =>
      name.kind === 'text' ? name.value : '',
    );
  }

  /** One number stands for all, and a vector that is too short is filled with zeros. */
  vector(signals: Signals, given: Value): number[] {
    const [size, values] = [this.size(signals), valuesOf(entriesIn([given])).map(({ value }) => value)];
    if (size === undefined) return values;
    const isNumber = given.kind === 'tensor' && given.rank === 0;
    if (values.length > size && !isNumber) mismatch(`${values.length} values do not fit ${size} ${signals}`);
    return Array.from({ length: size }, (_, k) => values[isNumber ? 0 : k] ?? 0);
  }

  private result(name: string, x: readonly Term[], u: readonly Term[]): readonly Term[] {
    let arrays: Value[] = [];
    const result = callRepeatedly(this.call, this.field(name), () => {
      arrays = [{ ...flatArray(x), mayBeInteger: this.hasWholeState }, flatArray(u)].map((A) => shared(settled(A)));
      const parameters = merged(this.field('params'), this.parameters);
      return [this.time ?? integer(0), ...arrays, parameters].map((value) => ({ value }));
    });
    // python-control hands the same arrays to each call.
    const [before, after] = [[...x, ...u], entriesIn(arrays)].map(atTracedPoint);
    if (
      before.some((term, k) => term.op === 'constant' && !(after[k].op === 'constant' && after[k].value === term.value))
    )
      throw new Unevaluable(
        'the model changes the state or the input that it is given',
        'unresolved-value',
        'Let it work on a copy.',
      );
    // Before NumPy 1.24, a list could mix numbers with arrays of one entry, such as a sum with the whole input.
    const parts = listedIn(result)?.map(operandOf);
    return parts?.every(({ entries }) => entries.length === 1)
      ? parts.flatMap(flatEntries)
      : flatEntries(operandOf(result));
  }

  rates(x: readonly Term[], u: readonly Term[]): readonly Term[] {
    const rates = this.result('updfcn', x, u);
    return rates.length === x.length
      ? rates
      : mismatch(`the update function gives ${rates.length} values for ${x.length} states`);
  }

  outputs(x: readonly Term[], u: readonly Term[]): readonly Term[] {
    return this.field('outfcn').kind === 'nothing' ? x.slice(0, this.size('outputs')) : this.result('outfcn', x, u);
  }
}

/** python-control's step, by which it differences forward. */
const USUAL_STEP = 1e-6;
/** Of the largest entry, or of 1. Smooth models of ordinary scale differ by the step or so. */
const NOTICEABLE = 1e-3;

/** Says so where the tool's own matrix is not the derivative, because its step is large for this model. */
function noteDifferences(
  call: Call,
  rates: readonly Term[],
  variables: readonly SymbolTerm[],
  exact: readonly number[],
  step: number,
): void {
  const valuesAt = (moved?: SymbolTerm): number[] => {
    const point = variables.map((x): [Term, Term] => [
      x,
      x === moved && x.at?.op === 'constant' ? constant(x.at.value + step) : (x.at ?? x),
    ]);
    return substitute(rates, new Map(point)).map((term) => (term.op === 'constant' ? term.value : NaN));
  };
  const here = valuesAt();
  const quotients = variables.flatMap((x) => valuesAt(x).map((value, k) => (value - here[k]) / step));
  const largest = exact.reduce((most, x) => Math.max(most, Math.abs(x)), 1);
  const gap = exact.reduce((most, x, k) => Math.max(most, Math.abs(x - quotients[k])), 0);
  if (!(gap > NOTICEABLE * largest)) return;
  call.machine.note(
    call.at,
    `Polewright takes the exact derivatives. python-control's differences, with a step of ${step}, are off by up to ${gap.toPrecision(2)} here; give linearize a smaller eps.`,
  );
}

function linearize(call: Call): Model {
  const { machine, at } = call;
  requireUsualDefaults(call);
  const system = new NonlinearSystem(call, call.actual(3, 't')?.value, call.actual(4, 'params')?.value);
  const step = call.number(5, 'eps', USUAL_STEP);
  call.ignore('name', 'copy_names', 'copy', 'inputs', 'outputs', 'states');
  const first = (call.actual(1, 'x0') ?? call.actual(1, 'xeq'))?.value ?? scriptError('linearize lacks the state');
  const point = first.kind === 'structure' ? first.table : undefined;
  const second = (call.actual(2, 'u0') ?? call.actual(2, 'ueq'))?.value ?? point?.get('inputs') ?? scalar(0);
  const traced = (signals: Signals, given: Value): SymbolTerm[] =>
    tracedVariables(
      system.vector(signals, given).map((x) => constant(x)),
      system.names(signals),
    );
  const [x, u] = [traced('states', point?.get('states') ?? first), traced('inputs', second)];
  const pair = (terms: readonly Term[]): Value[] =>
    [x, u]
      .map((by) => machine.attempt(at, () => numbersOf(atPoint(jacobianOf('numpy', terms, by), [...x, ...u]))))
      .map((part) => (part.kind === 'reference' ? known(part) : part));
  const state = glance(first);
  const given = state.kind === 'list' || state.kind === 'tensor' ? leavesOf([state]).map(glance) : [];
  system.hasWholeState =
    entriesIn(given).length === x.length &&
    !(state.kind === 'tensor' && state.rank === 0) &&
    given.every((part) => part.kind === 'tensor' && part.type === 'int');
  const rates = system.rates(x, u);
  const [A, B] = pair(rates);
  const outputs = machine.attempt(at, () => listOf('tuple', pair(system.outputs(x, u))));
  const [C, D] =
    outputs.kind === 'list'
      ? outputs.items.map((part) => (part.kind === 'reference' ? known(part) : part))
      : [outputs, outputs];
  if (A.kind === 'tensor' && B.kind === 'tensor') noteDifferences(call, rates, [...x, ...u], [...A.re, ...B.re], step);
  return announced(call, { kind: 'model', parts: { A, B, C, D }, origins: {}, ...timingOf(call, system.field('dt')) });
}

const evaluating =
  (what: 'rates' | 'outputs') =>
  (call: Call): Value => {
    const system = new NonlinearSystem(call, call.raw(1, 't'), call.actual(4, 'params')?.value);
    return settled(flatArray(system[what](entriesIn([call.raw(2, 'x')]), entriesIn([call.raw(3, 'u')]))));
  };

const METHODS = new Map<string, Builtin['run']>([
  ['linearize', linearize],
  ['dynamics', evaluating('rates')],
  ['output', evaluating('outputs')],
]);

export function systemMember(system: Structure, name: string): Value {
  const run = METHODS.get(name);
  if (run) return bound({ kind: 'builtin', name: `control.${name}`, run }, system);
  if (/^set_/.test(name)) return changingMethod(system, name);
  return system.table.get(name) ?? system.table.unknownRest ?? unsupported(`${name} of a nonlinear system`);
}

export const NONLINEAR_SYSTEMS: Functions = {
  'control.nlsys control.NonlinearIOSystem': systemFrom(0),
  'control.flatsys.flatsys control.flatsys.FlatSystem': systemFrom(2),
  'control.linearize': linearize,
};
