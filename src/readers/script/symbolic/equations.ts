import { Unevaluable, unsupported } from '../library/effort';
import type { Tensor } from '../library/tensor';
import { derivatives } from './graph/derivative';
import { solveLinear } from './graph/linear';
import { genericValues, mayDependOn, vanishes } from './graph/sampling';
import { isDerivativeOf, substitute } from './graph/substitution';
import {
  apply,
  divide,
  isValue,
  isZero,
  multiply,
  nameOf,
  negate,
  nodesOf,
  ONE,
  power,
  subtract,
  type Term,
  variablesOf,
  ZERO,
} from './graph/terms';
import { isPolynomial, zerosOf } from './polynomials';

const ADVICE = 'Write the solution out, or save the matrices to a data file.';
const DECLARE = 'Declare the symbol positive, or write the solution out.';

export const residualOf = (term: Term): Term => (term.op === 'equation' ? subtract(term.args[0], term.args[1]) : term);

function residualsOf(equations: readonly Term[], unknowns: readonly Term[]): Term[] {
  const residuals = equations.map(residualOf);
  const isTied = (term: Term): boolean =>
    term.op === 'derivative' ||
    unknowns.some((unknown) => isDerivativeOf(term, unknown) || term.args.includes(unknown));
  if (variablesOf(residuals).some((term) => !unknowns.includes(term) && isTied(term)))
    unsupported('equations that hold a derivative or a function of an unknown');
  return residuals;
}

function notLinear(unknowns: readonly Term[]): never {
  throw new Unevaluable(
    `the equations are not linear in ${unknowns.map(nameOf).join(', ')}`,
    'unresolved-value',
    ADVICE,
  );
}

function asLinear(residuals: readonly Term[], unknowns: readonly Term[]): { M: Term[]; b: Term[] } | undefined {
  const slopes = derivatives(residuals, unknowns);
  if (mayDependOn(slopes, unknowns)) return undefined;
  const atZero = substitute([...slopes, ...residuals], new Map(unknowns.map((unknown) => [unknown, ZERO])));
  return { M: atZero.slice(0, slopes.length), b: atZero.slice(slopes.length).map(negate) };
}

/** M, by columns, and b of M x = b. A formula that is no equation is equal to zero. */
export const linearForm = (equations: readonly Term[], unknowns: readonly Term[]): { M: Term[]; b: Term[] } =>
  asLinear(residualsOf(equations, unknowns), unknowns) ?? notLinear(unknowns);

/** A product of powers of positive numbers and of symbols that are declared so. */
function isPositiveMonomial(term: Term): boolean {
  const isPositive = (node: Term): boolean =>
    node.op === 'constant' ? node.value > 0 : node.op === 'symbol' ? node.isPositive === true : false;
  const waiting = new Set([term]);
  for (const node of waiting) {
    if (node.op === 'power') waiting.add(node.args[0]);
    else if (node.op === 'multiply' || node.op === 'divide') node.args.forEach((each) => waiting.add(each));
    else if (!isPositive(node)) return false;
  }
  return true;
}

/** The argument of a node that holds x, and the one value that it has if the node has this one. */
function undone(node: Term, value: Term, x: Term, unknowns: readonly Term[]): [Term, Term] | undefined {
  const holding = node.args.filter((term) => variablesOf([term]).some((each) => each === x));
  if (holding.length !== 1) return undefined;
  const [inner] = holding;
  const other = node.args.find((term) => term !== inner) ?? ONE;
  // A factor that holds an unknown may be zero, which is a further solution.
  const isGiven = (term: Term): boolean =>
    !variablesOf([term]).some((each) => unknowns.includes(each)) && !vanishes(term);
  if (node.op === 'add') return [inner, subtract(value, other)];
  if (node.op === 'multiply') return isGiven(other) ? [inner, divide(value, other)] : undefined;
  if (node.op === 'divide' && inner === node.args[0]) return [inner, multiply(value, other)];
  if (node.op === 'divide') return isGiven(other) ? [inner, divide(other, value)] : undefined;
  if (node.op === 'exp' || node.op === 'log') return [inner, apply(node.op === 'exp' ? 'log' : 'exp', value)];
  const hasOneRoot =
    node.op === 'power' &&
    isGiven(other) &&
    ((other.op === 'constant' && Math.abs(other.value) <= 1) || isPositiveMonomial(inner));
  return hasOneRoot && inner === node.args[0] ? [inner, power(value, divide(ONE, other))] : undefined;
}

/** What one equation says of x and of the nodes on the way to it, where that is one value. */
function isolated(residual: Term, x: Term, unknowns: readonly Term[]): Map<Term, Term> | undefined {
  if (!mayDependOn([residual], [x])) return undefined;
  const line = asLinear([residual], [x]);
  if (line) return mayDependOn(line.M, unknowns) ? undefined : new Map([[x, divide(line.b[0], line.M[0])]]);
  const values = new Map<Term, Term>();
  for (let step: [Term, Term] | undefined = [residual, ZERO]; step; step = undone(...step, x, unknowns)) {
    values.set(...step);
    if (step[0] === x) return values;
  }
  return undefined;
}

/** The values of x, and of nodes that hold it, in each of the cases that one equation leaves. */
type Cases = (residual: Term, x: Term, unknowns: readonly Term[]) => Map<Term, Term>[] | undefined;

const oneCase: Cases = (...args) => ((values) => values && [values])(isolated(...args));

const isReal = (x: Term): boolean => x.op === 'symbol' && Boolean(x.isReal || x.isPositive);

/** The roots of one polynomial, such as a characteristic one, if some are complex and nothing is assumed. */
export function complexRoots(
  [relation, ...others]: readonly Term[],
  [x, ...more]: readonly Term[],
): Tensor | undefined {
  if (!relation || others.length + more.length > 0 || x?.op !== 'symbol' || isReal(x) || x.isRestricted)
    return undefined;
  const zeros = isPolynomial(residualOf(relation), x) ? zerosOf(residualOf(relation), x) : undefined;
  return zeros && zeros.real.length < zeros.all.re.length ? zeros.all : undefined;
}

const byRoots =
  (isRealOnly: boolean): Cases =>
  (residual, x) => {
    const zeros = zerosOf(residual, x);
    if (zeros && zeros.real.length < zeros.all.re.length && !isRealOnly && !isReal(x))
      throw new Unevaluable(`the equations have complex solutions for ${nameOf(x)}`, 'unresolved-value', DECLARE);
    return zeros?.real.map((root) => new Map([[x, root]]));
  };

/** Takes one unknown out with one equation, until those that are left are linear. Levels in tanks are found so. */
function eliminated(given: readonly Term[], unknowns: readonly Term[], all: readonly Term[], ways: Cases[]): Term[][] {
  const residuals = given.length === unknowns.length ? given : given.filter((term) => !vanishes(term));
  if (residuals.length < unknowns.length)
    throw new Unevaluable('the equations have no single solution', 'unresolved-value', ADVICE);
  if (unknowns.length === 0)
    return residuals.length === 0 ? [[]] : unsupported('a solution of more equations than unknowns');
  const system = residuals.length === unknowns.length ? asLinear(residuals, unknowns) : undefined;
  if (system) return [solveLinear(system.M, system.b)];
  const countOf = (term: Term): number => variablesOf([term]).filter((each) => unknowns.includes(each)).length;
  const simplestFirst = residuals.toSorted((a, b) => countOf(a) - countOf(b));
  for (const [casesOf, residual] of ways.flatMap((way) => simplestFirst.map((term) => [way, term] as const))) {
    for (const [k, x] of unknowns.entries()) {
      const [others, left] = [unknowns.toSpliced(k, 1), residuals.toSpliced(residuals.indexOf(residual), 1)];
      const found = casesOf(residual, x, unknowns)?.flatMap((values) =>
        eliminated(substitute(left, values), others, all, ways).map((rest) => {
          const solved = new Map(others.map((term, place) => [term, rest[place]]));
          return rest.toSpliced(k, 0, ...substitute(substitute([x], values), solved));
        }),
      );
      if (found) return found;
    }
  }
  return notLinear(all);
}

const isInequality = ({ op }: Term): boolean => op === 'positive' || op === 'nonnegative' || op === 'nonzero';

/**
 * All the solutions, where the form of the equations shows that they have no other. As in the tools, one that breaks an
 * assumption or an inequality is left out.
 */
export function solutions(relations: readonly Term[], unknowns: readonly Term[], isRealOnly = false): Term[][] {
  if (unknowns.length === 0) unsupported('a solution without the names of the unknowns');
  const conditions = relations.filter(isInequality);
  const residuals = residualsOf(
    relations.filter((term) => !isInequality(term)),
    unknowns,
  );
  const approximations = nodesOf(residuals).filter(({ op }) => op === 'remainder');
  if (variablesOf(approximations).some((term) => unknowns.includes(term)))
    unsupported('a solution for a variable in which subs has replaced a formula');
  const holds = (x: readonly Term[]): boolean => {
    const point = new Map(unknowns.map((term, k) => [term, x[k]]));
    const verdicts = substitute(conditions, point);
    if (!verdicts.every(isValue)) unsupported('a solution under an inequality that holds other symbols');
    // Squaring a root, or clearing a denominator, may have made a solution that is none.
    const left = x.every(isValue) ? substitute(residuals, point) : [];
    const fails = (term: Term): boolean =>
      term.op === 'undefined' || (term.op === 'constant' && Math.abs(term.value) > term.error);
    const breaks = (term: Term, unknown: Term): boolean =>
      unknown.op === 'symbol' && unknown.isPositive === true && term.op === 'constant' && term.value <= 0;
    return !left.some(fails) && !verdicts.some(isZero) && !x.some((term, k) => breaks(term, unknowns[k]));
  };
  const candidates = eliminated(residuals, unknowns, unknowns, [oneCase, byRoots(isRealOnly)]);
  // A case without a real value may be one of many solutions, or a complex one.
  const found = candidates.every((x) => genericValues(x)) ? candidates.filter(holds) : [];
  if (candidates.length > 1 && unknowns.some((x) => x.op === 'symbol' && x.isRestricted))
    unsupported('several solutions under these assumptions');
  if (found.length === 0)
    throw new Unevaluable(
      'the equations have no single real solution that meets the assumptions',
      'unresolved-value',
      ADVICE,
    );
  return found;
}

export function severalSolutions(count: number): never {
  throw new Unevaluable(
    `the equations have ${count} solutions, whose order is the tool's`,
    'unresolved-value',
    DECLARE,
  );
}

export function solution(equations: readonly Term[], unknowns: readonly Term[]): Term[] {
  const found = solutions(equations, unknowns);
  return found.length === 1 ? found[0] : severalSolutions(found.length);
}
