import type { Dependents } from '../../../contract/script-sites';
import { byPlace, rangeOf } from '../syntax/text';
import { descendants, type Node, type Statement } from '../syntax/tree';
import type { GainTrace } from './gain-trace';
import { contains, isFixedTarget, targetsOf, textOf } from './targets';

const branchesOf = (node: Node): Statement[][] =>
  node.kind === 'if' ? [node.then, node.otherwise] : node.kind === 'try' ? [node.body, ...node.handlers] : [];

/**
 * Another source for the variable of the call's gain: the other branch around the call, as for a gain that is cached in
 * a file, or a branch further down that tests the gain. The probe's numbers cannot tell whether the latter is taken.
 */
export function rivalOf({ holders, executions, program }: GainTrace): Dependents['rival'] {
  const blocks = [...descendants(program)].filter((node) => branchesOf(node).length > 0).sort(byPlace);
  for (const { name, statement } of holders) {
    const reads = (root: Node): boolean =>
      [...descendants([root])].some((node) => /^(name|field|index)$/.test(node.kind) && textOf(node) === name);
    const settersIn = (branch: Statement[]): Statement[] =>
      [...descendants(branch)]
        .filter((node) => node.kind === 'assign')
        .filter((each) => targetsOf(each).some((target) => isFixedTarget(target) && textOf(target) === name))
        .filter((each) => !each.operator && !reads(each.value))
        .sort(byPlace);
    const hasRun = (each: Statement): boolean => executions.has(each);
    for (const block of blocks) {
      const others = branchesOf(block).filter((branch) => !branch.some((each) => contains(each, statement)));
      const isAlternative = others.length < branchesOf(block).length;
      const isTest = block.kind === 'if' && byPlace(block, statement) > 0 && reads(block.test);
      const setters = others.flatMap(settersIn);
      const [rival] = isAlternative ? setters.filter(hasRun) : isTest ? setters : [];
      if (rival) return { name, range: rangeOf(rival), isAlternative };
    }
  }
  return undefined;
}
