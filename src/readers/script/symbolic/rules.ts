import { type Actual, type Call } from '../evaluator/call';
import type { Machine } from '../evaluator/machine';
import type { Rules, SymbolicRules } from '../evaluator/rules';
import { type Builtin, glance, known, type Known, type Value } from '../evaluator/values';
import { Unevaluable, unsupported } from '../library/effort';
import { type Library, symbolicIn } from './arrays';
import { clearGraph, isValue } from './graph/terms';
import { recordSampling, startRecording } from './linearizations';
import { numbersOf, SymbolsLeft } from './numbers';
import { describeSystem } from './operating-points';
import { placeholder, StandIns } from './stand-ins';
import { isTraced, tracedTruth } from './tracing';

/** Runs a function with other arguments, which it must all read. */
export function runWith(run: Builtin['run'], call: Call, args: Actual[]): Value {
  const inner = call.with(args);
  const result = run(inner);
  if (result.kind !== 'unknown') inner.requireAllRead();
  return result;
}

/** Runs a function that only moves the entries of its first `count` arguments. */
export function rearranging(run: Builtin['run'], call: Call, library: Library, count: number, args = call.args): Value {
  const standIns = new StandIns(library);
  const given = args.map((actual, k) =>
    k < count && !actual.keyword ? { ...actual, value: standIns.of(actual.value) } : actual,
  );
  return standIns.restored(runWith(run, call, given));
}

/** Runs a function that only looks at the size of its first argument. */
export function measuring(run: Builtin['run'], call: Call): Value {
  const [first, ...others] = call.args;
  const A = symbolicIn(first?.value);
  if (A?.parameters) unsupported(`${call.name} of a symbolic function`);
  return runWith(run, call, A ? [{ value: placeholder(A) }, ...others] : call.args);
}

export function indexed(plain: Rules, base: Value, library: Library, indices: Known[], special: boolean): Value {
  const standIns = new StandIns(library);
  return standIns.restored(plain.index(standIns.of(base), indices, special));
}

/** `np.r_[a, b]` and Julia's `SA[a, b]`, whose indices are the entries. */
export function joinedByIndex(plain: Rules, base: Value, library: Library, parts: Known[]): Value {
  const standIns = new StandIns(library);
  if (parts.some(({ kind }) => kind === 'slice')) unsupported('a range among formulas');
  return standIns.restored(
    plain.index(
      base,
      parts.map((part) => known(standIns.of(part))),
      false,
    ),
  );
}

export function stored(plain: Rules, base: Known | undefined, library: Library, indices: Known[], value: Value): Known {
  const standIns = new StandIns(library);
  const [old, given] = [base && known(standIns.of(base)), standIns.of(value)];
  return known(standIns.restored(plain.store(old, indices, given, { inPlace: false, braces: false })));
}

const throughView: SymbolicRules['throughView'] = (whole, positions, part) => {
  const standIns = new StandIns(symbolicIn(whole)?.library ?? symbolicIn(part)?.library ?? 'numpy');
  const [all, given] = [whole, part].map((value) => known(standIns.of(value)));
  if (all.kind !== 'tensor' || given.kind !== 'tensor' || positions.re.includes(0))
    return unsupported('this write through a view');
  positions.re.forEach((position, k) => (all.re[position - 1] = given.re[k]));
  return standIns.array(all);
};

/** Functions that need numbers in the tool as well. */
const NEEDS_NUMBERS =
  /^(control|scipy|builtins|math)\.|(^|\.)(double|single|float\w*|as(array|type)|array|ss|c2d|d?lq\w+|place|acker|i?[cd]are|kalman)$/;

/** The tool may well have a form of this function for formulas, so that the script is not at fault. */
function runNumerically({ name, run }: Builtin, call: Call): Value {
  try {
    return run(call);
  } catch (fault) {
    if (!(fault instanceof SymbolsLeft) || NEEDS_NUMBERS.test(name)) throw fault;
    const advice = `Put the numbers in before ${call.name}, or save the matrices to a data file and open that.`;
    throw new Unevaluable(
      `Polewright does not evaluate ${call.name} of formulas, and ${fault.reason}`,
      fault.code,
      advice,
    );
  }
}

const SAMPLING = /(^|\.)(c2d|sample|sample_system|to_discrete|cont2discrete)$/;

/** What the three languages share. `call` gives a built-in function's result, or undefined if formulas play no part. */
export function withFormulas(
  plain: Rules,
  machineOf: () => Machine,
  call: (builtin: Builtin, call: Call) => Value | undefined,
): Rules {
  clearGraph();
  startRecording(machineOf);
  const run: SymbolicRules['run'] = (builtin, given) => {
    const result = call(builtin, given) ?? runNumerically(builtin, given);
    if (SAMPLING.test(builtin.name) && (builtin.self ?? given.values[0]))
      recordSampling(builtin.self ?? given.values[0], result);
    return result;
  };
  return {
    ...plain,
    symbolic: { run, throughView, describeSystem },
    numeric: (value) => {
      const A = symbolicIn(value);
      if (A) return numbersOf(A);
      const withNumbers = (item: Value, depth: number): Value => {
        const [content, own] = [glance(item), symbolicIn(item)];
        if (own) return numbersOf(own);
        return content.kind === 'list' && depth > 0
          ? { ...content, items: content.items.map((each) => withNumbers(each, depth - 1)) }
          : item;
      };
      return plain.numeric(value.kind === 'list' ? known(withNumbers(value, 2)) : value);
    },
    truth: (value) => {
      const A = symbolicIn(value);
      if (!A) return plain.truth(value);
      const isScalar = A.entries.length === 1 && (A.rank === 0 || A.library !== 'sympy');
      return isScalar && (isTraced(A) || A.entries.every(isValue))
        ? tracedTruth(A)
        : unsupported('the truth of a formula');
    },
  };
}
