import { statusOf } from '../../contract/findings';
import type { Complex } from '../../linalg/complex';
import { type Dense, subtract, transpose } from '../../linalg/dense/matrix';
import { multiply } from '../../linalg/dense/product';
import { toDense } from '../../linalg/sparse/matrix';
import { once } from '../common/once';
import { blockLowerBound } from '../verify/block-bound';
import type { VerifiedGain } from '../verify/fragility';
import { verifyGain } from '../verify/verify';
import { EXACT_STATES } from '../verify/whole';
import type { Assignment } from './assign';
import type { Attempt, Candidate } from './attempts';
import { filterGain, hasForms, noFilterForm, predictorGain, wantsFilter } from './filter-form';
import { lastDigitGain } from './last-digit';
import type { Projection } from './projection';
import type { Checks } from './solve';
import { requirementOf, type Task } from './task';

/** So many places get a look at the closed loop, by what a factorization costs. */
const PLACES = { cheap: 8, dear: 1 };

/** A gain acts only on its subspace, so one look for poles that were left behind serves all gains of that subspace. */
const cleared = new WeakSet<Projection>();

/** The least stable modes that are to move. Where they were counted, no copy of them can be left. */
function formerlyUnstable({ modal: { table, search }, selection }: Task): Complex[] {
  if (search.spectrum === 'proven' || table.frame.kind.countsCopies || search.solvesByIteration) return [];
  const clusters = selection.clusters.filter(({ members }) => members.some((i) => !table.isStable(i)));
  return clusters.slice(0, search.nearbyShift ? PLACES.dear : PLACES.cheap).map(({ centre }) => centre);
}

export function checksFor(task: Task, projection: Projection, { regulator, isUnique }: Assignment): Checks {
  const { modal, selection, options } = task;
  const { table, search } = modal;
  const { frame } = table;
  const { plant } = frame;
  const unweighted = regulator?.unweighted ?? [];
  const knowsAll = search.spectrum === 'complete';
  const movesFew = projection.V !== undefined && (selection.indices.length <= EXACT_STATES.always || !knowsAll);
  const evidence = {
    openLoop: knowsAll ? [...table.values, ...table.bystanders] : undefined,
    projected: movesFew ? projection.verifier : undefined,
    isStiff: table.isGraded,
  };
  const verify = (
    { targets }: Attempt,
    candidate: Candidate,
    unstable: readonly Complex[],
  ): { verified: VerifiedGain; M?: Dense } => {
    const M = hasForms(plant)
      ? regulator
        ? candidate.M
        : (filterGain(projection, candidate.K) ?? undefined)
      : undefined;
    if (wantsFilter(plant, options) && !M) throw noFilterForm('a mode at 0 would have to move, and A - AMC keeps it');
    // The loop that is judged is the one that the delivered gain closes.
    const K = M && wantsFilter(plant, options) && !regulator ? predictorGain(plant, M) : candidate.K;
    // The verifier of the moved poles finds all of the subspace's, the unweighted ones too.
    const requirement = movesFew
      ? { ...requirementOf(task, targets), tolerated: unweighted }
      : requirementOf(task, targets, unweighted);
    const projected = {
      loop: () => projectedLoop(projection, K),
      lowerBound: () => blockLowerBound(frame, search, projection.subspace, requirement.kept, K),
    };
    const suspects = [...unstable, ...(cleared.has(projection) ? [] : formerlyUnstable(task))];
    const verified = verifyGain(frame, K, requirement, { ...evidence, suspects, draft: options.draft });
    if (statusOf(verified.verdict.findings) !== 'failed') cleared.add(projection);
    return { verified: { ...verified, projected: movesFew ? projected : undefined }, M };
  };

  const { targets } = selection;
  const isRefined =
    targets && isUnique && options.refine !== false && !plant.E && !plant.standIn && plant.n <= EXACT_STATES.always;
  const unique = once((): Dense | null => {
    const K = isRefined && lastDigitGain(toDense(frame.A), frame.B, projection.subspace.Q, targets);
    return K ? transpose(frame.weightsToUser(transpose(K))) : null;
  });
  return { verify, unique };
}

function projectedLoop(projection: Projection, K: Dense): Dense {
  const problem = projection.inUserUnits(projection.balanced);
  return subtract(problem.pair.A, multiply(problem.pair.B, multiply(K, projection.states(problem))));
}
