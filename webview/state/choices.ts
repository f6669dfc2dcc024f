import { choosesOwnPoles } from '../../src/contract/methods';
import type { MoveRule, RequestOptions } from '../../src/contract/options';
import type { Choices, PanelMode, PanelResult } from '../../src/contract/panel';
import { isMoved, movedModes, type Plan } from './plan';

/** The request that carries out a plan. Targets of the user's own turn a stabilization into a design. */
export function choicesForPlan({ mode, options }: Choices, result: PanelResult, plan: Plan, resting = result): Choices {
  const next: RequestOptions = {
    ...options,
    poles: plan.targets,
    move: moveRule(result, plan),
    margin: undefined,
    dampingRatio: undefined,
  };
  if (choosesOwnPoles(result.options.method)) next.method = 'auto';
  const start = gainAtHand(resting);
  // A method that the user picked here gives its own gain. The file's may only record how an inserted gain was found.
  if (start && (next.method ?? 'auto') === 'auto' && !result.options.gamma)
    Object.assign(next, { start, method: 'auto' });
  return { mode: mode === 'stabilize' ? 'design' : mode, options: next };
}

/** With one input there is nothing to choose, and the page has only an outline of a very large gain. */
function gainAtHand({ gain }: PanelResult): number[][] | undefined {
  return gain && gain.channels > 1 && gain.stride === 1 && gain.low.length === gain.channels ? gain.low : undefined;
}

/** The rule in force stands while it picks the right modes, since it follows edits of the plant better than points do. */
function moveRule({ report, choices, options }: PanelResult, plan: Plan): MoveRule | undefined {
  const unchanged = plan.moved.length === report.moved.length && report.moved.every((z) => isMoved(plan, z));
  const placing = choices.mode !== 'stabilize' && !choosesOwnPoles(report.method) && options.dampingRatio === undefined;
  if (unchanged && placing) return choices.options.move;
  if (plan.moved.length === report.system?.n) return { kind: 'all' };
  const moved = movedModes(plan, report.modes);
  const unstableOnly = moved.size > 0 && report.modes.every((mode) => moved.has(mode) !== mode.stable);
  return unstableOnly ? { kind: 'unstable' } : { kind: 'near', points: plan.moved };
}

/** A design that the file's own call makes an observer counts as one. */
export function shownMode({ mode }: Choices, result: PanelResult | undefined): PanelMode {
  return mode === result?.choices.mode && mode === 'design' && result.report.observer ? 'observer' : mode;
}

/** What says which plant is meant. All tabs share it. */
export function plantOptions(options: RequestOptions): RequestOptions {
  const { system, vars, with: files, sampleTime, labels, threshold, maxModes, subspace, ranks, transform } = options;
  return { system, vars, with: files, sampleTime, labels, threshold, maxModes, subspace, ranks, transform };
}

/** A tab that is new keeps the plant, and starts from the file for the rest. */
export function choicesForMode({ options }: Choices, mode: PanelMode, result: PanelResult | undefined): Choices {
  const leavesObserver = mode !== 'observer' && (result?.report.observer || options.observer === false);
  const observer = leavesObserver ? false : undefined;
  return { mode, options: { ...plantOptions(options), observer } };
}
