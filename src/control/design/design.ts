import { type Finding, Refusal, statusOf } from '../../contract/findings';
import { counted, formatNumber } from '../../contract/format';
import type { DesignOptions } from '../../contract/options';
import type { ProgressListener, Report } from '../../contract/report';
import type { Complex } from '../../linalg/complex';
import { transpose, zeros } from '../../linalg/dense/matrix';
import { twoNorm } from '../../linalg/dense/svd';
import { alignedWith } from '../../linalg/matching';
import { findingOf } from '../failure';
import { describeOpenLoop, reachableDimension } from '../modes/describe';
import { reachFindings } from '../modes/reach-findings';
import { type Selection, selectModes } from '../modes/select';
import type { Survey, Surveyor } from '../survey';
import { assessFragility, highGainFindings } from '../verify/fragility';
import { judge } from '../verify/judge';
import { type Goal, goalOf } from './goal';
import { type Solution } from './solve';

import { clustersThatMustMove, intentOf, solveTask, type Task } from './task';

/** What stabilizing alone would cost, for a design whose targets are the trouble (He and Mehrmann, example 4). */
function cheaperAlternative(survey: Survey, gainNorm: number): string {
  const { table } = survey;
  const goal: Goal = { kind: 'stabilize', rule: { kind: 'unstable' }, margin: 0 };
  const selection = selectModes(table, goal.rule);
  if (selection.indices.length === 0)
    return ' The plant is stable as it is: moving fewer modes, or less far, costs less.';
  try {
    const solution = solveTask({ survey, selection, goal, options: { method: 'mirror' } }, () => {});
    const norm =
      solution.verified && statusOf(solution.findings) !== 'failed' ? twoNorm(solution.verified.K) : Infinity;
    if (!(norm < 0.5 * gainNorm)) return '';
    return ` Stabilizing alone (the method mirror, on ${counted(selection.indices.length, 'mode')}) takes a gain of norm ${formatNumber(norm, 3)} in place of ${formatNumber(gainNorm, 2)}.`;
  } catch (error) {
    findingOf(error);
    return '';
  }
}

function offerAlternative(findings: Finding[], survey: Survey, gainNorm: number, digitsNeeded: number | null): void {
  const isSerious = ({ code, severity }: Finding): boolean =>
    severity === 'error' || code === 'high-gain' || (code === 'fragile-gain' && (digitsNeeded ?? 0) > 7);
  const finding = findings.find(isSerious);
  const alternative = finding && cheaperAlternative(survey, gainNorm);
  if (!alternative) return;
  finding.message += alternative;
  if (survey.table.values.some((_, i) => !survey.table.isStable(i))) finding.remedies = [{ kind: 'stabilize' }];
}

/** Puts each moved mode beside the target or pole that is taken to be its own. */
function pairUp(modes: readonly Complex[], destinations: readonly Complex[]): Complex[] {
  return destinations.length === modes.length ? alignedWith(destinations, modes) : [...modes];
}

function reportZeroGain(report: Report, task: Task): void {
  const { n, m, observer } = task.survey.table.frame.plant;
  const { method = 'auto' } = task.options;
  const verdict = judge({ values: [], uncertainties: [], drift: 0 }, intentOf(task, []));
  report.method = method !== 'auto' ? method : task.goal.kind === 'lqr' ? 'lqr' : 'mirror';
  report.notes.push('No mode needs to move, so the gain is zero.');
  report.findings.push(...verdict.findings);
  report.closedLoop = verdict.closedLoop;
  report.gain = observer ? zeros(n, m) : zeros(m, n);
  Object.assign(report.metrics, { gainNorm: 0, poleError: 0, keptDrift: 0 });
}

function reportSolution(
  report: Report,
  { survey, goal, options }: Task,
  { attempt, verified, notes, findings }: Solution,
): void {
  report.method = attempt.method;
  report.notes.push(...notes);
  if (verified) {
    const { verdict, K } = verified;
    const gainNorm = twoNorm(K);
    report.targets = attempt.targets;
    report.achieved = verdict.achieved;
    if (attempt.targets.length === 0) report.moved = pairUp(report.moved, verdict.achieved);
    report.closedLoop = verdict.closedLoop;
    report.verification = verified.verifier.kind;
    Object.assign(report.metrics, { gainNorm, poleError: verdict.poleError, keptDrift: verdict.keptDrift });
    if (statusOf(findings) === 'failed') {
      findings.push(...highGainFindings(verified));
    } else {
      const fragility = assessFragility(verified, options);
      report.gain = report.observer ? transpose(K) : K;
      report.sensitivities = fragility.sensitivities;
      Object.assign(report.metrics, fragility.metrics);
      findings.push(...fragility.findings);
    }
    if (goal.kind === 'place') offerAlternative(findings, survey, gainNorm, report.metrics.digitsNeeded);
  }
  report.findings.push(...findings);
}

/** select → subspace → project → assign → lift → verify. It fills in the report as it goes, so a failure keeps what is known. */
export function design(report: Report, surveyor: Surveyor, options: DesignOptions, progress: ProgressListener): void {
  const { plant } = surveyor;
  const { role, channel } = plant.words;
  const goal = goalOf(plant, options);
  if (plant.m === 0) {
    const message = `There is no ${channel} matrix ${role}, so there is no gain to design. Define it, name it with --var ${role}=NAME, or take it from a file with --with ${role}=FILE.`;
    throw new Refusal('no-system', message, { role: 'A' });
  }
  const survey = surveyor.survey(goal.rule, options, progress);
  const { table, gauge } = survey;
  report.notes.push(...survey.notes, ...survey.search.notes);
  report.findings.push(...survey.search.findings);
  let selection: Selection | undefined;
  try {
    selection = selectModes(table, goal.rule, goal.targets);
    const mustMove = clustersThatMustMove(survey, selection, goal);
    report.findings.push(
      ...reachFindings(table, gauge, { mustMove, targets: selection.targets, threshold: report.threshold }),
      ...selection.findings,
    );
  } finally {
    describeOpenLoop(report, survey, selection?.indices ?? [], options);
  }

  const moved = selection.indices.map((i) => table.values[i]);
  const exists = !report.findings.some(
    ({ code, severity }) => code === plant.words.unreachable && severity === 'error',
  );
  const reachable = reachableDimension(survey);
  const unique = exists && plant.m === 1 && (reachable === null ? null : reachable === table.values.length);
  report.solution = { exists, unique };
  report.targets = selection.targets ?? [];
  report.moved = pairUp(moved, report.targets);
  if (statusOf(report.findings) === 'failed') return;

  const task = { survey, selection, goal, options };
  if (moved.length === 0) reportZeroGain(report, task);
  else reportSolution(report, task, solveTask(task, progress));
}
