import { statusOf } from '../../contract/findings';
import { formatNumber } from '../../contract/format';
import type { Complex } from '../../linalg/complex';
import { type Dense, transpose, zeros } from '../../linalg/dense/matrix';
import { twoNorm } from '../../linalg/dense/svd';
import { alignedWith, matchPoints } from '../../linalg/matching';
import { affords } from '../common/effort';
import type { Fault } from '../common/faults';
import { hasForms, wantsFilter } from '../design/filter-form';
import { partialWeightsFinding } from '../design/regulator-problem';
import { errorOf, type Solution, type Trial } from '../design/solve';
import { requirementOf, type Task } from '../design/task';
import { lqr } from '../methods/lqr/lqr';
import { mirror } from '../methods/mirror/mirror';
import { assessFragility, highGainFindings, type VerifiedGain } from '../verify/fragility';
import { judge } from '../verify/judge';
import { withAlternative } from './alternative';
import type { ReportPart, Steps } from './build';
import { reachableDimension } from './open-loop';
import { type Subject, worded } from './wording';

/** Puts each moved mode beside the target or pole that is taken to be its own. */
function pairUp(modes: readonly Complex[], destinations: readonly Complex[]): Complex[] {
  return destinations.length === modes.length ? alignedWith(destinations, modes) : [...modes];
}

function movedModes({ modal: { table }, selection }: Task): Complex[] {
  return pairUp(
    selection.indices.map((i) => table.values[i]),
    selection.targets ?? [],
  );
}

/** What is to move where, and whether a gain can do that (Datta and Sarkissian, theorem 3.1). */
export function taskPart(task: Task, findings: readonly Fault[]): ReportPart {
  const { table } = task.modal;
  const { words, m } = table.frame.plant;
  const exists = !findings.some(({ code, severity }) => code === words.unreachable && severity === 'error');
  const reachable = reachableDimension(task.modal);
  const unique = exists && m === 1 && (reachable === null ? null : reachable === table.values.length);
  return { solution: { exists, unique }, targets: task.selection.targets ?? [], moved: movedModes(task) };
}

function gainPart({ modal, options }: Task, K: Dense, M?: Dense): ReportPart {
  const { plant } = modal.table.frame;
  const gain = plant.observer ? transpose(K) : K;
  if (!hasForms(plant)) return { gain };
  const forms = { predictorGain: gain, filterGain: M ? transpose(M) : null };
  return wantsFilter(plant, options)
    ? { ...forms, form: 'filter', gain: forms.filterGain }
    : { ...forms, form: 'predictor', gain };
}

export function zeroGainPart(task: Task): ReportPart {
  const { n, m } = task.modal.table.frame.plant;
  const { method: named = 'auto' } = task.options;
  const isOptimal = task.goal.kind === 'lqr';
  const method = named !== 'auto' ? named : isOptimal ? lqr.name : mirror.name;
  const verdict = judge({ values: [], uncertainties: [], drift: 0 }, requirementOf(task, []));
  return {
    ...gainPart(task, zeros(m, n), zeros(m, n)),
    method,
    computedBy: method,
    notes: ['No mode needs to move, so the gain is zero.'],
    findings: [...verdict.findings, ...(isOptimal ? [partialWeightsFinding(task)] : [])],
    closedLoop: verdict.closedLoop,
    metrics: { gainNorm: 0, poleError: 0, keptDrift: 0 },
  };
}

function shortcoming(trial: Trial, plant: Subject): string {
  const { method } = trial.attempt;
  const error = trial.findings.find(({ severity }) => severity === 'error');
  return error
    ? `${method} was tried and failed: ${worded(error, plant).message}`
    : `${method} was tried, and missed by ${formatNumber(errorOf(trial), 2)}.`;
}

function methodPart({ modal, options: { method = 'auto' } }: Task, { attempt, rejected, notes }: Solution): ReportPart {
  const choice = method === 'auto' ? [`${attempt.method} was chosen because ${attempt.reason}.`] : [];
  return {
    method: attempt.method,
    notes: [...choice, ...rejected.map((trial) => shortcoming(trial, modal.table.frame.plant)), ...notes],
  };
}

function polesPart(
  task: Task,
  { attempt, computedBy }: Solution,
  { verdict, verifier, requirement }: VerifiedGain,
): ReportPart {
  const moved = movedModes(task);
  const left = requirement.kept.flatMap(({ value, explained }) => (explained ? [value] : []));
  const stays = new Set(matchPoints(left, moved));
  return {
    targets: attempt.targets,
    moved:
      attempt.targets.length > 0
        ? moved
        : pairUp(
            moved.filter((_, k) => !stays.has(k)),
            verdict.achieved,
          ),
    achieved: verdict.achieved,
    closedLoop: verdict.closedLoop,
    computedBy: computedBy ?? null,
    verification: verifier.kind,
  };
}

const ROUNDING_UNTRIED = 'At this size it was not tried whether the gain survives rounding, so keep all its digits.';

export function* solutionParts(task: Task, solution: Solution): Steps {
  const { verified, findings } = solution;
  yield methodPart(task, solution);
  if (!verified) return yield { findings };
  const {
    K,
    verdict: { poleError, keptDrift },
  } = verified;
  const gainNorm = twoNorm(K);
  yield { ...polesPart(task, solution, verified), metrics: { ...solution.metrics, gainNorm, poleError, keptDrift } };
  const fragility = statusOf(findings) === 'failed' ? undefined : assessFragility(verified, task.options);
  if (fragility) {
    const { sensitivities, metrics } = fragility;
    yield { ...gainPart(task, K, solution.M), riccatiSolution: solution.X ?? null, sensitivities, metrics };
  }
  if (fragility && !affords('digits', verified.frame.plant.n, task.options) && task.options.metrics !== 'quick')
    yield { notes: [ROUNDING_UNTRIED] };
  const all = [...findings, ...(fragility?.findings ?? highGainFindings(verified))].map((fault) =>
    worded(fault, verified.frame.plant),
  );
  const digits = fragility?.metrics.digitsNeeded ?? null;
  yield { findings: task.goal.kind === 'place' ? withAlternative(all, task.modal, gainNorm, digits) : all };
}
