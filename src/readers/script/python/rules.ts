import { keyNamed } from '../evaluator/expressions';
import type { Rules, Sequence } from '../evaluator/rules';
import { describe, known, type Value } from '../evaluator/values';
import { unsupported } from '../library/effort';
import { integer, ordered } from '../library/tensor';
import { numeric } from './arrays';
import { importModule } from './imports';
import { index, store } from './indexing';
import { field } from './members';
import { callUnknown, lookUp } from './names';
import { binary, overwrite, truth, unary } from './operators';
import { parsePython } from './parse';
import { entriesOf } from './standard';

/** The rows of a matrix are views of it. */
function items(value: Value): Sequence {
  const source = known(value);
  if (source.kind === 'list') return { length: source.items.length, at: (k) => source.items[k] };
  if (source.kind === 'structure' && source.form === 'dict') {
    const keys = entriesOf(source);
    return { length: keys.length, at: (k) => keyNamed(keys[k][0]) };
  }
  if (source.kind !== 'tensor' || source.rank === 0)
    return unsupported(`the items of ${source.kind === 'tensor' ? 'a number' : describe(source)}`);
  return { length: ordered(source).rank === 2 ? source.rows : source.cols, at: (k) => index(value, [integer(k)]) };
}

export const rules: Rules = {
  language: 'python',
  parse: parsePython,
  lookUp,
  numeric: (value) => numeric(value),
  truth,
  unary,
  binary,
  items,
  index,
  store,
  field,
  callUnknown,
  overwrite,
  importModule,
};
