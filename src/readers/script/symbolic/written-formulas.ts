import type { Call } from '../evaluator/call';
import { unsupported } from '../library/effort';
import { Unit } from '../syntax/text';
import type { Expression } from '../syntax/tree';
import { type Library, symbolicScalar } from './arrays';
import {
  add,
  constant,
  divide,
  equation,
  multiply,
  negate,
  operation,
  power,
  subtract,
  type Term,
} from './graph/terms';
import { ELEMENTARY, mathematics } from './mathematics';

const OPERATORS = new Map(
  Object.entries({ '+': add, '-': subtract, '*': multiply, '/': divide, '^': power, '**': power }),
);
const FUNCTIONS = mathematics(`${ELEMENTARY} abs atan2`);

/** Longer texts are written by programs, and deep ones would overflow the stack. */
const LONGEST = 2000;

const refuse = (): never => unsupported('this formula that is written as text');

/** Arithmetic and elementary functions in a text, as `str2sym` and `sympify` take them. */
export function writtenFormula(
  { machine, at }: Call,
  library: Library,
  text: string,
  named: (name: string) => Term,
): Term {
  const termOf = (node: Expression): Term => {
    if (node.kind === 'number' && !node.imaginary) return constant(node.value);
    if (node.kind === 'name') return named(node.name);
    if (node.kind === 'unary' && /^[-+]$/.test(node.operator))
      return node.operator === '-' ? negate(termOf(node.operand)) : termOf(node.operand);
    if (node.kind === 'binary') {
      const combine = node.operator === '==' && library === 'matlab' ? equation : OPERATORS.get(node.operator);
      return (combine ?? refuse())(termOf(node.left), termOf(node.right));
    }
    if (node.kind !== 'call' || node.callee.kind !== 'name' || node.args.some(({ keyword }) => keyword))
      return refuse();
    const [chosen, args] = [FUNCTIONS.get(node.callee.name), node.args.map(({ value }) => termOf(value))];
    if (chosen?.arity === args.length)
      return chosen.apply(args.map((term) => symbolicScalar(library, term))).entries[0];
    // Any longer name may be one of the tool's own functions.
    const isOfTime = library === 'matlab' && /^([a-z]\d*|theta\d*|phi\d*)$/.test(node.callee.name);
    return isOfTime && args.length === 1 && args[0].op === 'symbol'
      ? operation('function', args, node.callee.name)
      : refuse();
  };
  const [statement, ...others] = text.length > LONGEST ? [] : machine.rules.parse(new Unit(text.trim(), at.unit.path));
  return statement?.kind === 'expression' && others.length === 0 ? termOf(statement.value) : refuse();
}
