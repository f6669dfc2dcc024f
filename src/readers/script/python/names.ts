import { resolve } from 'node:path';
import { builtins, type Call, type Functions } from '../evaluator/call';
import { runCallbacks } from '../evaluator/callbacks';
import type { Machine } from '../evaluator/machine';
import { type External, isMutable, NOTHING, text, type Unknown, type Value } from '../evaluator/values';
import { Unevaluable, unsupported } from '../library/effort';
import { random } from '../library/functions';
import { scalar } from '../library/tensor';
import type { ExpressionOf } from '../syntax/tree';
import { CONTROL_FUNCTIONS, RICCATI_FUNCTIONS, SIGNAL_FUNCTIONS } from './control';
import { LOADING_FUNCTIONS } from './loading';
import { BUILDING_FUNCTIONS } from './numpy-building';
import { CMATH_MODULE, MATH_MODULE, MATHEMATICAL_FUNCTIONS, NUMPY_ALGEBRA, SCIPY_ALGEBRA } from './numpy-mathematics';
import { otherDesign } from './other-designs';
import { PATH_CONSTANTS } from './paths';
import { ARGPARSE_FUNCTIONS } from './argparse';
import { CONTAINER_FUNCTIONS } from './containers';
import { FOREIGN_FUNCTIONS } from './foreign-arrays';
import { ITERATION_FUNCTIONS } from './iteration';
import { LIBRARY_STATE_FUNCTIONS } from './library-state';
import { ATTRIBUTE_FUNCTIONS } from './objects/attributes';
import { DATACLASS_FUNCTIONS } from './objects/dataclasses';
import { DECORATORS } from './objects/decorators';
import { CONTEXT_FUNCTIONS } from './objects/special-methods';
import { TRUTH_VALUES } from './operators';
import { TYPE_TESTS } from './type-tests';
import { SPARSE_FUNCTIONS } from './scipy-sparse';
import { BUILT_IN_FUNCTIONS, STANDARD_LIBRARY } from './standard';
import { holdsTruthValues } from './arrays';
import { SEARCHING_FUNCTIONS } from './numpy-searching';
import { VIEW_FUNCTIONS } from './numpy-views';
import { intoOutput, spoilOutputs } from './outputs';

/** NumPy's functions whose result for truth values is modelled. The others may compute with them as logic does. */
const TAKES_TRUTH_VALUES =
  /^(sum|prod|mean|any|all|trace|cumsum|where|nonzero|array_equal|float64|double|int64|add|multiply)$/;

function inModule(module: string, functions: Functions, { computes = false } = {}): Functions {
  const checked =
    (run: Functions[string]) =>
    (call: Call): Value => {
      const written = module === 'numpy' ? intoOutput(call, checked(run)) : undefined;
      if (written) return written;
      spoilOutputs(call, module === 'numpy' ? 'numpy' : 'other');
      const result = run(call);
      if (result.kind !== 'tensor') return result;
      if (result.matrixClass && result.rank === 1) unsupported(`${call.name} of an np.matrix`);
      const isLogical = (): boolean => call.positional.every(({ value }) => holdsTruthValues(value));
      return computes && !TAKES_TRUTH_VALUES.test(call.name) && isLogical()
        ? unsupported(`${call.name} of truth values`)
        : result;
    };
  return Object.fromEntries(
    Object.entries(functions).map(([names, run]) => [names.replace(/\S+/g, `${module}.$&`), checked(run)]),
  );
}

/** Gathered on first use, since some of these tables import this file, and may not be set when it is loaded. */
const gatherFunctions = (): ReturnType<typeof builtins> =>
  builtins({
    ...inModule('numpy', { ...BUILDING_FUNCTIONS, ...VIEW_FUNCTIONS }),
    ...inModule('numpy', { ...MATHEMATICAL_FUNCTIONS, ...SEARCHING_FUNCTIONS }, { computes: true }),
    ...inModule('numpy.linalg', NUMPY_ALGEBRA),
    ...inModule('numpy.random', { 'rand randn random normal uniform randint': random }),
    ...inModule('scipy.linalg', { ...SCIPY_ALGEBRA, ...RICCATI_FUNCTIONS }),
    ...inModule('scipy.sparse', SPARSE_FUNCTIONS),
    ...inModule('scipy.signal', SIGNAL_FUNCTIONS),
    ...inModule('control', { ...CONTROL_FUNCTIONS, 'rss drss': random }),
    ...inModule('math', MATH_MODULE),
    ...inModule('cmath', CMATH_MODULE),
    ...inModule('builtins', BUILT_IN_FUNCTIONS),
    ...inModule('builtins', { ...ATTRIBUTE_FUNCTIONS, ...CONTEXT_FUNCTIONS }),
    ...inModule('dataclasses', DATACLASS_FUNCTIONS),
    ...ARGPARSE_FUNCTIONS,
    ...CONTAINER_FUNCTIONS,
    ...DECORATORS,
    ...FOREIGN_FUNCTIONS,
    ...ITERATION_FUNCTIONS,
    ...LIBRARY_STATE_FUNCTIONS,
    ...TYPE_TESTS,
    ...STANDARD_LIBRARY,
    ...LOADING_FUNCTIONS,
  });
let functions: ReturnType<typeof builtins> | undefined;

const CONSTANTS = new Map<string, Value>([
  ...['numpy', 'math', 'cmath', 'jax.numpy', 'torch'].flatMap((module) =>
    Object.entries({ pi: Math.PI, e: Math.E, inf: Infinity, nan: NaN }).map(([name, value]): [string, Value] => [
      `${module}.${name}`,
      scalar(value),
    ]),
  ),
  ...PATH_CONSTANTS,
  ['math.tau', scalar(2 * Math.PI)],
  ['scipy.constants.pi', scalar(Math.PI)],
  ['scipy.constants.g', scalar(9.80665)],
  ['numpy.newaxis', NOTHING],
  ['builtins.None', NOTHING],
  ['builtins.True', TRUTH_VALUES.True],
  ['builtins.False', TRUTH_VALUES.False],
]);

/** Other paths to the same functions. */
const ALIASES: [RegExp, string][] = [
  [/^control\.(matlab|statefbk|statesp|xferfcn|mateqn)\./, 'control.'],
  [/^(autograd\.numpy|pylab|matplotlib\.pylab|scipy)\./, 'numpy.'],
  [/^(pylab|matplotlib\.pylab)\./, 'numpy.linalg.'],
  [/^numpy\.math\./, 'math.'],
];

/** What a dotted name in a library is, if it is evaluated. */
export function libraryValue(path: string): Value | undefined {
  const paths = [path, ...ALIASES.flatMap(([from, to]) => (from.test(path) ? path.replace(from, to) : []))];
  return (
    paths.map((each) => CONSTANTS.get(each) ?? (functions ??= gatherFunctions()).get(each)).find(Boolean) ??
    otherDesign(path)
  );
}

/** PyTorch is evaluated in part, but too many of its functions work in place for it to be trusted. */
export const isLibrary = (path: string): boolean => TRUSTED.test(path) || /^torch(\.|$)/.test(path);

function absenceOf(path: string): Unevaluable | undefined {
  if (isLibrary(path)) return undefined;
  const module = /^\.*[^.]*/.exec(path)?.[0];
  return new Unevaluable(
    `${path} comes from the module ${module}, which was not found or not read`,
    'unresolved-value',
    'Put that module beside this file, in a trusted workspace.',
  );
}

export const imported = (path: string, absence = absenceOf(path)): Value =>
  libraryValue(path) ?? { kind: 'external', path, absence };

/** Libraries whose functions leave their arguments as they are, but for those in MUTATING. */
export const TRUSTED =
  /^(builtins|numpy|scipy|control|slycot|matplotlib|mpl_toolkits|pylab|sympy|c?math|time|datetime|os|sys|io|re|logging|warnings|json|yaml|ruamel|toml|tomli|tomllib|site|pickle|csv|copy|argparse|pathlib|itertools|functools|collections|contextlib|dataclasses|typing|enum|abc|types|random|pprint|cvxpy|cvxopt|casadi|pandas|seaborn|plotly|IPython|ipywidgets|tqdm|jax|torch\.(linalg|rand\w*|norm|manual_seed|device|cuda|save)|numbers|autograd|pydrake|pydy|controlpy|quantecon|__future__)(\.|$)/;
const MUTATING =
  /^(put\w*|place|copyto|shuffle|at|resize|sort|partition|itemset|setfield|fill|setdiag|byteswap|move_to_end|pop\w*|remove|clear|reverse|update|setdefault|__\w+__|\w+_)$/;
const ADDING = /^(append\w*|extend\w*|insert|add)$/;
/** Methods that, by all convention, only read their arguments. */
const READING =
  /^(dot|plot\w*|scatter|imshow|set_\w*data|format|print\w*|write\w*|log\w*|info|debug|warn\w*|error|subs|publish|assert\w*)$/;
/** Functions whose result shares nothing with their arguments, unless they are given `copy=`. */
const COPYING =
  /^(scipy|control|sympy|math|matplotlib|numpy\.(random|fft|linalg(?!\.(diagonal|matrix_transpose))))\.|^numpy\.(arg\w+|unique|interp|gradient|pad|vander|std|var|median|cov|poly\w+|cum\w+|tensordot|v?dot|inner)$/;

/** The usual names of libraries, for a snippet that lacks its imports. */
const CUSTOMARY = new Map(
  Object.entries({ np: 'numpy', numpy: 'numpy', control: 'control', ct: 'control', plt: 'matplotlib.pyplot' }),
);
const OTHER_BUILT_INS =
  /^(issubclass|object|open|repr|format|display|dir|help|id|hash|chr|ord|set|frozenset|bytes|NotImplemented|get_ipython|\w*(Error|Exception|Interrupt))$/;
/** What `from sympy import *` puts in the place of NumPy's functions. */
const SYMBOLIC =
  /^(pi|sqrt|exp|log|a?(sin|cos|tan)h?|atan2|eye|zeros|ones|diag|sign|floor|trace|transpose|det|solve|poly|roots|diff|reshape|prod)$/;

export function openedValue(module: string, name: string): Value | undefined {
  if (module.startsWith('sympy')) return SYMBOLIC.test(name) ? imported(`${module}.${name}`) : undefined;
  const isSubmodule = /^(numpy|pylab)\.(linalg|random)$|^scipy\.(linalg|signal|sparse)$|^control\.matlab$/.test(
    `${module}.${name}`,
  );
  // NumPy's own list of names has left these out in most versions.
  if (/^(max|min|round|abs)$/.test(name)) return undefined;
  return isSubmodule ? imported(`${module.replace('pylab', 'numpy')}.${name}`) : libraryValue(`${module}.${name}`);
}

export function lookUp(machine: Machine, node: ExpressionOf<'name'>): Value {
  const { name, unit } = node;
  if (name.startsWith('#')) return libraryValue(`builtins.${name}`) ?? imported(`builtins.${name.slice(1)}`);
  if (name === '__name__') return text(unit.place.neighbour ? 'imported' : '__main__');
  if (name === '__file__') return text(resolve(unit.path));
  const { chain } = machine.scope;
  const opened = chain.flatMap((scope) => scope.opened.toReversed());
  const fog = chain.find(({ unknownRest }) => unknownRest)?.unknownRest;
  // A constant with a short name may well be one of the names that were not seen.
  const value =
    fog && name === 'e'
      ? fog
      : (opened.map((module) => openedValue(module, name)).find(Boolean) ?? libraryValue(`builtins.${name}`));
  if (value) return value;
  const library = OTHER_BUILT_INS.test(name) ? `builtins.${name}` : CUSTOMARY.get(name);
  if (library) return imported(library);
  if (fog) return fog;
  const reason = `${name} is not defined before this line${opened.length > 0 ? ', or is a function that Polewright does not evaluate' : ''}`;
  return machine.unknown(node, reason, {
    harmless: opened.length > 0,
    advice: 'Define it in this file or in a module beside it.',
  });
}

export function callUnknown(call: Call, callee: External | Unknown): Value {
  const { machine, at, values } = call;
  const { store } = machine;
  const path = callee.kind === 'external' ? callee.path : '';
  const name = path ? path.slice(path.lastIndexOf('.') + 1) : call.name;
  const harmless = callee.kind === 'external' ? TRUSTED.test(path) : callee.harmless === true;
  const reason = `Polewright does not evaluate ${path.replace('builtins.', '')}`;
  const absence = callee.kind === 'external' ? callee.absence : undefined;
  const also = absence ? `, and ${absence.reason}` : '';
  const result =
    callee.kind === 'unknown' ? callee : machine.unknown(at, reason + also, { harmless, advice: absence?.advice });
  const mayChange = (): Unknown => {
    if (result.postponedBy) return machine.passOn(result);
    const why = callee.kind === 'unknown' && /not (read|found)$/.test(callee.reason) ? ` (${callee.reason})` : also;
    return machine.unknown(at, `${call.name} is not evaluated and may change it in place${why}`, {
      advice: absence ? `Pass it a copy. ${absence.advice}` : 'Pass it a copy.',
    });
  };
  runCallbacks(call, result);
  spoilOutputs(call, /^(numpy|scipy\.special)\./.test(path) ? 'numpy' : path ? 'other' : 'method');
  const held = result.holds ?? [];
  if (ADDING.test(name)) {
    // What is put into a container that is not followed may be changed there.
    const isLost = path
      ? path.startsWith('builtins.')
      : name !== 'add' && !held.some(({ kind }) => kind === 'reference');
    if (isLost || (!harmless && path)) store.spoil(values, mayChange());
    for (const list of held) {
      const content = list.kind === 'reference' ? list.cell.content : undefined;
      if (list.kind === 'reference' && content?.kind === 'unknown' && values.some(isMutable))
        store.write(list.cell, { ...content, holds: [content, ...values] });
      else if (content?.kind !== 'unknown') store.spoil([list], mayChange());
    }
  } else if (MUTATING.test(name) || (!harmless && !READING.test(name))) {
    store.spoil(held, mayChange());
    if (!harmless || (path && !path.startsWith('control'))) store.spoil(values, mayChange());
  }
  const isCopy = COPYING.test(path) && !call.args.some(({ keyword }) => keyword === 'copy');
  const holds = isCopy ? [] : [...held, ...(path ? values.filter(isMutable) : [])];
  return { ...result, holds: holds.length > 0 ? holds : undefined };
}
