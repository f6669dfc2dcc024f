import { type Actual, type Call, type Functions } from '../../evaluator/call';
import { type Builtin, type ForeignArray, listOf, type Value } from '../../evaluator/values';
import { unsupported } from '../../library/effort';
import { rowOf, tabulate } from '../../library/tensor';
import { wrapped } from '../../python/foreign-arrays';
import { arranged } from '../arithmetic';
import { symbolicArray } from '../arrays';
import { jacobianOf } from '../calculus';
import { settled, valuesOf } from '../numbers';
import { atPoint, callRepeatedly, tracedVariables } from '../tracing';
import { asNumpy, entriesIn, listedIn, operandOf } from './operands';

type Tool = Exclude<ForeignArray['type'], 'range'> | 'autograd';

const inTool = (tool: Tool, value: Value): Value => (tool === 'autograd' ? value : wrapped(tool, value));

/** The derivative of a function by each of the chosen arguments. Its axes are those of the result, then of the argument. */
function derivativesOf(tool: Tool, call: Call, callee: Value, args: Actual[], chosen: number[]): Value[] {
  const points = chosen.map((position) => {
    const given = args[position]?.keyword === undefined ? args[position]?.value : undefined;
    return !given || listedIn(given) ? unsupported('a derivative by this argument') : operandOf(given);
  });
  const variables = points.map(({ entries }) => tracedVariables(entries));
  const traced = (): Actual[] =>
    args.map((actual, position) => {
      const k = chosen.indexOf(position);
      return k < 0 ? actual : { value: inTool(tool, symbolicArray('numpy', points[k], variables[k])) };
    });
  const result = callRepeatedly(call, callee, traced);
  if (result.kind === 'list') unsupported('the derivative of a function that returns a list');
  const f = operandOf(result);
  return points.map((x, k) => {
    if (f.rank + x.rank > 2) unsupported('arrays of more than two dimensions');
    const J = atPoint(jacobianOf('numpy', f.entries, variables[k]), variables.flat());
    const shape = f.rank === 0 ? x : x.rank === 0 ? f : J;
    return inTool(tool, settled(asNumpy(arranged(J, shape))));
  });
}

/** `jacfwd(f, argnums)` and its kin, which return a function. */
function differentiating(tool: Tool, keyword: string, order = 1): Builtin['run'] {
  return (call) => {
    const callee = call.raw(0, tool === 'torch' ? 'func' : 'fun');
    const given = call.has(1, keyword) ? call.tensor(1, keyword) : undefined;
    const chosen = given ? [...given.re] : [0];
    if (order > 1 && given?.rank) unsupported('a Hessian by several arguments');
    const derived = (of: Value): Builtin => ({
      kind: 'builtin',
      name: `the function that ${call.name} returns`,
      holds: [of],
      run: (inner) => {
        inner.ignoreRest();
        const results = derivativesOf(tool, inner, of, inner.args, chosen);
        return given?.rank ? listOf('tuple', results) : results[0];
      },
    });
    return order > 1 ? derived(derived(callee)) : derived(callee);
  };
}

function torchJacobian(call: Call): Value {
  const [callee, inputs] = [call.raw(0, 'func'), call.raw(1, 'inputs')];
  call.ignore('create_graph', 'strict', 'vectorize', 'strategy');
  const several = listedIn(inputs);
  const args = (several ?? [inputs]).map((value) => ({ value }));
  const results = derivativesOf(
    'torch',
    call,
    callee,
    args,
    args.map((_, k) => k),
  );
  return several ? listOf('tuple', results) : results[0];
}

/** Forward differences, which are worked out as SciPy does. */
function differences(call: Call): Value {
  const x = valuesOf(entriesIn([call.raw(0, 'xk')])).map(({ value }) => value);
  const [callee, step, others] = [call.raw(1, 'f'), call.number(2, 'epsilon', Math.sqrt(Number.EPSILON)), call.rest(3)];
  const [here, ...moved] = [x, ...x.map((each, j) => x.with(j, each + step))].map((point) =>
    valuesOf(entriesIn([callRepeatedly(call, callee, () => [rowOf(point), ...others].map((value) => ({ value })))])),
  );
  const shape = { rows: here.length, cols: x.length, rank: here.length === 1 ? 1 : 2 };
  return tabulate(shape, (i, j) => (moved[j][i].value - here[i].value) / (x[j] + step - x[j]));
}

export const DIFFERENTIATION: Functions = {
  'scipy.optimize.approx_fprime': differences,
  'jax.jacfwd jax.jacrev jax.jacobian jax.grad': differentiating('jax', 'argnums'),
  'jax.hessian': differentiating('jax', 'argnums', 2),
  'autograd.jacobian autograd.grad': differentiating('autograd', 'argnum'),
  'autograd.hessian': differentiating('autograd', 'argnum', 2),
  'torch.func.jacfwd torch.func.jacrev torch.func.grad': differentiating('torch', 'argnums'),
  'torch.autograd.functional.jacobian': torchJacobian,
};
