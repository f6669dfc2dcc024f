import type { Machine } from '../evaluator/machine';
import type { Rules, Sequence } from '../evaluator/rules';
import { describe, known, type Value } from '../evaluator/values';
import { inclusiveRange } from '../library/building';
import { scriptError, unsupported } from '../library/effort';
import { asColumn, countOf, integer, numberOf, type Tensor } from '../library/tensor';
import type { Span } from '../syntax/text';
import type { StatementOf } from '../syntax/tree';
import { modelField, modelSize } from '../systems/models';
import { index, join, list, numeric, overwrite, store } from './arrays';
import { callUnknown, libraryValue, lookUp } from './names';
import { binary, truth, unary } from './operators';
import { parseJulia } from './parse';

function items(value: Value): Sequence {
  const source = known(value);
  const listed =
    source.kind === 'list'
      ? source.items
      : source.kind === 'structure' && source.form === 'struct'
        ? source.table.entries().map(([, item]) => item)
        : undefined;
  if (listed) return { length: listed.length, at: (k) => listed[k] };
  return { length: countOf(numeric(source)), at: (k) => index(value, [integer(k + 1)], false) };
}

const SIZES = new Map(Object.entries({ nx: 'states', nu: 'inputs', ny: 'outputs' } as const));

function field(machine: Machine, value: Value, name: string, at: Span): Value {
  const base = known(value);
  if (base.kind === 'external') return libraryValue(name) ?? { kind: 'external', path: name };
  const counted = SIZES.get(name);
  if (base.kind === 'model') return counted ? modelSize(base, counted) : modelField(base, name);
  if (base.kind !== 'structure' || base.form === 'dict') return unsupported(`the field ${name} of ${describe(base)}`);
  return base.table.get(name) ?? base.table.unknownRest ?? machine.unknown(at, `there is no field ${name}`);
}

function range(start: Tensor, step: Tensor | undefined, stop: Tensor): Tensor {
  const by = step ? numberOf(step) : 1;
  if (by === 0) scriptError('a range has a step of zero');
  const isWhole = [start, step ?? start, stop].every(({ type }) => type === 'int');
  return asColumn(inclusiveRange(numberOf(start), by, numberOf(stop), isWhole ? 'int' : 'double'));
}

/** `using .Plant` brings the names of a module of the file's own, but hides none that are here already. */
function importModule({ scope, store: state }: Machine, { module }: StatementOf<'import'>): void {
  const source = scope.find(module)?.content;
  if (source?.kind !== 'structure') return;
  for (const [name, value] of source.table.entries()) {
    if (!scope.get(name) && !libraryValue(name))
      state.write(scope.cell(name), value, source.table.cell(name).provenance);
  }
}

export const rules: Rules = {
  language: 'julia',
  parse: parseJulia,
  lookUp,
  numeric,
  truth,
  unary,
  binary,
  items,
  index,
  store,
  field,
  callUnknown,
  range,
  join,
  list,
  overwrite,
  importModule,
};
