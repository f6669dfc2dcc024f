import { excerpt } from '../syntax/text';
import { type Expression, lastWord } from '../syntax/tree';

// Calls that round or limit an array, or change it in place.

const LIMITING =
  /^(a?round|round_|roundn|chop|rint|fix|floor|ceil|trunc|clip|clamp|min|max|minimum|maximum|single|half|[fF]loat(16|32)|u?int(8|16|32))$/;
const NARROW_TYPE = /int|16|32|single|half/;

/** X in `100 * X` and `X / 100`. */
function withoutFactor(node: Expression): Expression {
  if (node.kind !== 'binary' || !/^\.?[*/]$/.test(node.operator)) return node;
  return node.right.kind === 'number' ? node.left : node.left.kind === 'number' ? node.right : node;
}

/** The arguments of `round(100*K)/100`, `K.clip(-5, 5)` or `max(min(K, 5), -5)`. Undefined for any other expression. */
export function limitedOperands(expression: Expression): Expression[] | undefined {
  const node = withoutFactor(expression);
  if (node.kind !== 'call') return undefined;
  const name = lastWord(node.callee) ?? '';
  const args = node.args.map(({ value }) => value);
  if (name === 'astype' ? !args.some((each) => NARROW_TYPE.test(excerpt(each))) : !LIMITING.test(name))
    return undefined;
  const operands = node.callee.kind === 'field' ? [node.callee.base, ...args] : args;
  return operands.flatMap((each) => limitedOperands(each) ?? withoutFactor(each));
}

/** The arrays that a call writes to: NumPy's `out`, and the first argument of Julia's `clamp!` and its kin. */
export function writtenInPlace(node: Expression): Expression[] {
  if (node.kind !== 'call') return [];
  const name = lastWord(node.callee) ?? '';
  if (/^(fill|clamp_|round_|mul_)$/.test(name) && node.callee.kind === 'field') return [node.callee.base];
  const isFirst = /^(clamp!|rmul!|fill!|replace!|putmask|copyto|fill_diagonal)$/.test(name);
  return node.args.filter(({ keyword }, k) => keyword === 'out' || (isFirst && k === 0)).map(({ value }) => value);
}
