import type { Call, Functions } from '../evaluator/call';
import { Jump } from '../evaluator/machine';
import { Table } from '../evaluator/store';
import {
  describe,
  glance,
  known,
  listOf,
  NOTHING,
  type Structure,
  text,
  unblocked,
  type Value,
} from '../evaluator/values';
import { progression } from '../library/building';
import { scriptError, unsupported } from '../library/effort';
import { applyElementary, combine } from '../library/elementwise';
import { userInput } from '../library/functions';
import { boolean, complexScalar, converted, integer, numberOf, scalar } from '../library/tensor';
import { keywordEntries } from './containers';
import { duplicate } from './copying';
import { wrapped } from './foreign-arrays';
import { rounded } from './numpy-mathematics';
import { AUTOMATIC } from './objects/enumerations';
import { namedtuple } from './objects/named-tuples';
import { special, truthOf } from './objects/special-methods';
import { isFullyRead } from './objects/traits';
import { binary } from './operators';
import { written } from './texts';

/** The script's own `__len__`, `__abs__` or `__float__`, if the argument has it. */
const own = (call: Call, name: string): Value | undefined => special(call.machine, call.at, name, call.raw(0));

function length(call: Call): Value {
  const value = unblocked(glance(call.raw(0)));
  if (value.kind === 'tensor' && value.rank > 0) return integer(value.rank === 2 ? value.rows : value.cols);
  return own(call, 'len') ?? integer(call.machine.rules.items(value).length);
}

function toNumber(call: Call): number {
  const given = call.value(0);
  if (given.kind === 'foreign' && call.name === 'int' && !Number.isInteger(call.number(0)))
    unsupported('int of a fraction in single precision');
  if (given.kind !== 'text') return call.number(0);
  const digits = given.value.trim();
  const isPlain = (call.name === 'int' ? /^[-+]?\d+$/ : /^[-+]?(inf|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)$/).test(digits);
  return isPlain ? Number(digits.replace('inf', 'Infinity')) : unsupported(`${call.name} of this text`);
}

/** Python rounds the exact value of a float, NumPy its product with a power of ten; they differ near a tie. */
function roundedNumber(call: Call): Value {
  if (!call.has(1, 'ndigits')) return integer(numberOf(rounded(call)));
  const scaled = Math.abs(call.number(0) * 10 ** call.whole(1, 'ndigits'));
  const isNearTie = Math.abs((scaled % 1) - 0.5) <= 4 * Number.EPSILON * scaled && call.tensor(0).type !== 'int';
  return isNearTie && !Number.isInteger(call.number(0) * 2 ** 20)
    ? unsupported('rounding so near a tie')
    : rounded(call);
}

function holder(call: Call): Structure {
  const value = call.value(0);
  const isPlain =
    value.kind === 'structure' &&
    /^(object|module)$/.test(value.form) &&
    !value.view &&
    !value.frozen &&
    (!value.type || isFullyRead(value.type));
  return isPlain ? value : unsupported(`${call.name} of ${describe(value)}`);
}

const halt = (): never => {
  throw new Jump('halt');
};
const asDictionary = (table: Table): Structure => ({ kind: 'structure', form: 'dict', table });

/** In a function, a write to this dictionary sets no variable. */
function localVariables({ machine: { scope } }: Call): Structure {
  if (scope.kind !== 'function') return asDictionary(scope);
  if (scope.unknownRest) known(scope.unknownRest);
  return asDictionary(Table.of(scope.entries().filter(([name]) => !name.startsWith('#'))));
}

function runsAnything({ machine, at, name }: Call): Value {
  const cause = machine.unknown(at, `${name} may change it`, { advice: `Write the statement without ${name}.` });
  for (const scope of machine.scope.chain) {
    machine.store.spoil(
      scope.entries().map(([, value]) => value),
      cause,
    );
    machine.store.obscure(scope, cause);
  }
  return cause;
}

export const BUILT_IN_FUNCTIONS: Functions = {
  print: (call) => (call.ignoreRest(), NOTHING),
  range: (call) => {
    const [start, stop, step] =
      call.count === 1 ? [0, call.whole(0), 1] : [call.whole(0), call.whole(1), call.whole(2, undefined, 1)];
    if (step === 0) scriptError('a range has a step of zero');
    return wrapped('range', progression(start, step, Math.ceil((stop - start) / step), 'int'));
  },
  len: length,
  abs: (call) => own(call, 'abs') ?? applyElementary('abs', call.entries(0)),
  float: (call) => own(call, 'float') ?? scalar(toNumber(call)),
  int: (call) => own(call, 'int') ?? converted(scalar(toNumber(call)), 'int'),
  bool: (call) => boolean(truthOf(call.machine, call.at, call.raw(0))),
  complex: (call) =>
    combine('+', call.tensor(0), combine('*', call.has(1) ? call.tensor(1) : scalar(0), complexScalar(0, 1))),
  str: (call) => text(written(call.raw(0))),
  '#join': (call) => text(call.rest().map(written).join('')),
  // An assertion that fails is an error, which a `try` around it has to know.
  '#assert': (call) => (truthOf(call.machine, call.at, call.raw(0)) ? NOTHING : scriptError('the assertion fails')),
  divmod: (call) =>
    listOf(
      'tuple',
      ['//', '%'].map((operator) => binary(operator, call.raw(0), call.raw(1))),
    ),
  slice: (call) => {
    const bounds = (call.count === 1 ? [-1, 0, -1] : [0, 1, 2]).map((k) => (call.has(k) ? call.whole(k) : undefined));
    return { kind: 'slice', start: bounds[0], stop: bounds[1], step: bounds[2] };
  },
  round: roundedNumber,
  pow: (call) => binary('**', call.raw(0), call.raw(1)),
  vars: (call) => (call.count > 0 ? asDictionary(holder(call).table) : localVariables(call)),
  locals: (call) => localVariables(call),
  globals: ({ machine }) => asDictionary(machine.scope.chain.find(({ kind }) => kind === 'module') ?? machine.scope),
  'exec execfile': runsAnything,
  eval: (call) => {
    const code = call.raw(0);
    return code.kind === 'text' && !/[(:]/.test(code.value) ? unsupported('eval') : runsAnything(call);
  },
  'input raw_input': userInput,
  'exit quit': halt,
};

export const STANDARD_LIBRARY: Functions = {
  'copy.copy': (call) => duplicate(call.raw(0), false),
  'copy.deepcopy': (call) => duplicate(call.raw(0), true),
  'types.SimpleNamespace argparse.Namespace': (call) => ({
    kind: 'structure',
    form: 'object',
    table: Table.of(keywordEntries(call)),
  }),
  'collections.namedtuple': namedtuple,
  'enum.auto': () => AUTOMATIC,
  'sys.exit': halt,
};
