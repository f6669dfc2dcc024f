import { Call, type Functions } from '../evaluator/call';
import { runCallbacks } from '../evaluator/callbacks';
import { invoke } from '../evaluator/calls';
import { isFunction, readName } from '../evaluator/expressions';
import { describe, type Known, known, type List, listOf, type Value } from '../evaluator/values';
import { stretchedTo } from '../library/building';
import { scriptError, spend, STEPS, unsupported } from '../library/effort';
import { countOf, matrixShape, narrowed, ordered, rearranged, reshaped, scalar, type Shape } from '../library/tensor';
import { shapeOfCell } from './indexing';
import { join } from './joining';
import { isStructArray } from './structs';

/** A handle, or the function of that name. */
function functionArgument(call: Call): Value {
  const given = call.value(0);
  if (given.kind === 'handle') return given;
  if (given.kind !== 'text' || !/^[A-Za-z]\w*$/.test(given.value)) return unsupported(`${call.name} of this function`);
  const { unit, from, to } = call.at;
  const target = readName(call.machine, { kind: 'name', name: given.value, unit, from, to });
  return isFunction(target) ? { kind: 'handle', target } : unsupported(`${call.name} of a variable's name`);
}

/** A built-in function may go by its name, so it must not be called under that of `feval` or `cellfun`. */
function callWith({ machine, at, name }: Call, callee: Value, args: Call['args'], outputs: number): Value {
  const target = callee.kind === 'handle' ? callee.target : callee;
  const own = target.kind === 'builtin' ? target.name : target.kind === 'external' ? target.path : name;
  return invoke(callee, new Call(machine, at, own, args, outputs));
}

function cellsOf({ machine }: Call, value: Known): List {
  if (value.kind === 'list') return value;
  if (value.kind === 'structure') return listOf('cell', [value]);
  if (value.kind === 'symbolic' && !value.parameters) {
    const items = value.entries.map((_, k) => machine.rules.index(value, [scalar(k + 1)], false));
    return { ...listOf('cell', items), rows: value.rows };
  }
  if (value.kind !== 'tensor' || countOf(value) === 0) return unsupported(`the elements of ${describe(value)}`);
  spend(STEPS.allocation * countOf(ordered(value)));
  const items = Array.from(value.re, (_, k) => narrowed(rearranged(value, scalar(0), () => k)));
  return { ...listOf('cell', items), rows: value.rows };
}

function gathered({ machine }: Call, results: Value[], shape: Shape): Value {
  const numbers = results.map(known);
  if (!numbers.every((each) => (each.kind === 'tensor' || each.kind === 'symbolic') && countOf(each) === 1))
    scriptError("a result is not one number, and 'UniformOutput' is not false");
  const column = known((machine.rules.join ?? join)(numbers, 'down', []));
  return column.kind === 'tensor' ? reshaped(column, shape) : { ...column, ...shape };
}

function mapElements(call: Call): Value {
  const callee = functionArgument(call);
  const hasOption = call.count > 3 && call.raw(call.count - 2).kind === 'text';
  if (hasOption && !/^un/i.test(call.text(call.count - 2))) unsupported(`${call.name} with this option`);
  const isUniform = !hasOption || call.number(call.count - 1) !== 0;
  const sources = call
    .rest(1)
    .slice(0, hasOption ? -2 : undefined)
    .map(known);
  if (sources.length === 0 || call.outputs > 1) unsupported(`this form of ${call.name}`);
  const lists = sources.map((source) => cellsOf(call, source));
  const shape = shapeOfCell(lists[0]);
  if (lists.some(({ items }) => items.length !== countOf(shape))) scriptError('the arrays differ in size');
  if (countOf(shape) === 0) unsupported(`${call.name} of an empty array`);
  spend(STEPS.call * countOf(shape));
  // arrayfun hands over each cell of a cell array still wrapped.
  const wraps = sources.map((each) => call.name === 'arrayfun' && each.kind === 'list' && !isStructArray(each));
  const results = lists[0].items.map((_, k) => {
    const args = lists.map(({ items }, n) => ({ value: wraps[n] ? listOf('cell', [items[k]]) : items[k] }));
    return callWith(call, callee, args, Math.min(call.outputs, 1));
  });
  return isUniform ? gathered(call, results, shape) : { ...listOf('cell', results), rows: shape.rows };
}

function bsxfun(call: Call): Value {
  const [callee, A, B] = [functionArgument(call), call.tensor(1), call.tensor(2)];
  // The tools hand any other function one column at a time.
  const isEntrywise =
    callee.kind === 'handle' && callee.target.kind === 'builtin' && ENTRYWISE.test(callee.target.name);
  if (!isEntrywise) unsupported('bsxfun of this function');
  const shape = matrixShape(A.rows === 1 ? B.rows : A.rows, A.cols === 1 ? B.cols : A.cols);
  return callWith(
    call,
    callee,
    [A, B].map((each) => ({ value: stretchedTo(each, shape) })),
    1,
  );
}

const ENTRYWISE = /^(plus|minus|times|[lr]divide|power|max|min|mod|rem|atan2|hypot|eq|ne|[lg][te]|and|or|xor)$/;

function cell2mat(call: Call): Value {
  const cell = call.value(0);
  if (cell.kind !== 'list') return scriptError(`cell2mat is given ${describe(cell)}`);
  const { rows } = shapeOfCell(cell);
  spend(rows * cell.items.length);
  const row = (i: number): Value =>
    join(
      cell.items.filter((_, k) => k % rows === i),
      'across',
    );
  return join(
    Array.from({ length: rows }, (_, i) => row(i)),
    'down',
  );
}

/** Where the calls cannot be followed, the function still does whatever it does to global variables. */
const calling = (run: (call: Call) => Value) => (call: Call) => {
  const result = call.machine.attempt(call.at, () => run(call));
  if (result.kind === 'unknown') runCallbacks(call, result);
  return result;
};

export const MAPPING_FUNCTIONS: Functions = {
  feval: (call) => callWith(call, functionArgument(call), call.with(call.args.slice(1)).args, call.outputs),
  str2func: functionArgument,
  'arrayfun cellfun': calling(mapElements),
  bsxfun: calling(bsxfun),
  num2cell: (call) => cellsOf(call, call.tensor(0)),
  cell2mat,
};
