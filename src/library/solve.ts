import { crossWeightMisfit } from '../contract/cross-weight';
import type { EngineLaunch } from '../contract/engine';
import { emptyReport } from '../contract/empty-report';
import { type Finding, Refusal, statusOf } from '../contract/findings';
import { labelsAmong } from '../contract/labels';
import { choosesOwnPoles } from '../contract/methods';
import type { DesignOptions } from '../contract/options';
import { type Plant, type Role, SECOND_ORDER_ROLES } from '../contract/plant';
import type { Report as PlainReport } from '../contract/report';
import { optionsForPlant } from '../control/plant/request';
import { PlantStudy } from '../control/study';
import { createEngine, stopEngine } from '../engine/engine';
import type { AnyMatrix } from '../linalg/sparse/matrix';
import { parseMoveRule } from '../notation/pole-words';
import { firstOrderPlant, passedOverKeys } from '../readers/second-order';
import { withGoalFindings } from '../solver/service/goal';
import { checkArguments } from './arguments';
import { fromInput, fromPoles, toMatrix } from './convert';
import { ownGainFindingsOf } from './own-gains';
import type { MatrixInput, Model, Options, Report, SecondOrderModel } from './types';

const optional = (role: Role, input?: MatrixInput): AnyMatrix | undefined =>
  input ? fromInput(role, input) : undefined;

export type AnyModel = Partial<Model & SecondOrderModel>;

const secondOrderKeys = (model: AnyModel): string[] =>
  SECOND_ORDER_ROLES.filter((role) => model[role] !== undefined && model[role] !== null);

function plantOf(model: AnyModel): Plant {
  const { A, B, C, D, E, Ts, integrators, mass, damping, stiffness } = model;
  const step = Ts ?? 0;
  if (!Number.isFinite(step) || (step < 0 && step !== -1)) {
    throw new Refusal('invalid-option', `Ts must be the sample time in seconds, 0 or -1, not ${step}.`);
  }
  const rest = {
    B: optional('B', B),
    C: optional('C', C),
    D: optional('D', D),
    E: optional('E', E),
    discrete: step !== 0,
    integrators: Number.isInteger(integrators) ? integrators : undefined,
    sampleTime: step > 0 ? step : undefined,
    labels: labelsAmong(model),
  };
  if (A || secondOrderKeys(model).length === 0) return { A: fromInput('A', A as MatrixInput), ...rest };
  const parts = {
    mass: optional('mass', mass),
    damping: optional('damping', damping),
    stiffness: optional('stiffness', stiffness),
  };
  return firstOrderPlant(parts, rest);
}

const setsGoal = ({ poles, method, margin, Q, R, weights }: Options): boolean =>
  Boolean(poles || Q || R || weights) || margin !== undefined || choosesOwnPoles(method);

/** A damping ratio and any other goal exclude each other, and the one in the options sets the model's aside. */
function withOptions(model: AnyModel, options: Options): { merged: AnyModel; notes: Finding[] } {
  // A stored model may use the key `weights` for something else.
  const kept = { ...model, weights: model.findings && model.weights };
  if (kept.weights && (options.Q || options.R)) {
    kept.weights = { Q: options.Q ? undefined : kept.weights.Q, R: options.R ? undefined : kept.weights.R };
  }
  const notes = model.A ? passedOverKeys(secondOrderKeys(model)) : [];
  if (options.dampingRatio !== undefined) {
    if (kept.poles) delete kept.move;
    if (choosesOwnPoles(kept.method)) delete kept.method;
    for (const key of ['poles', 'margin', 'Q', 'R', 'N', 'weights'] as const) delete kept[key];
  } else if (setsGoal(options)) {
    delete kept.dampingRatio;
    if (options.weights && kept.poles) for (const key of ['poles', 'move', 'method'] as const) delete kept[key];
  } else if (kept.dampingRatio !== undefined && model.A && !model.findings && setsGoal(model)) {
    // A stored model may use this key for a parameter of its plant.
    delete kept.dampingRatio;
    const message = 'The model has a goal of its own, so its dampingRatio is passed over. Give that as an option.';
    notes.push({ code: 'ambiguous-system', severity: 'info', message });
  }
  return { merged: { ...kept, ...options }, notes };
}

function optionsOf({ poles, move, Q, R, N, K, form, refine, dampingRatio, ...others }: Options): DesignOptions {
  const { method, subspace, margin, observer, gainWeight, gamma, seed, maxModes, threshold, metrics } = others;
  return {
    ...{ method, subspace, margin, observer, gainWeight, gamma, seed, maxModes, threshold, metrics, form, refine },
    dampingRatio,
    ranks: others.ranks,
    transform: others.transform,
    weights: others.weights,
    poles: poles === undefined || poles === null ? undefined : fromPoles(poles),
    move: typeof move === 'string' ? parseMoveRule(move) : move,
    Q: optional('Q', Q),
    R: optional('R', R),
    N: optional('N', N),
    K: optional('K', K),
  };
}

/** A parsed JSON model may use the key N for something else. What `read` gives, and an option, is taken at its word. */
function misfitOfN({ N, findings }: AnyModel, { A, B, C }: Plant): Finding | undefined {
  if (N === undefined || N === null || findings) return undefined;
  const channels = [B?.cols, C?.rows].flatMap((count) => count ?? []);
  try {
    return crossWeightMisfit(fromInput('N', N), A.rows, channels);
  } catch (error) {
    if (error instanceof Refusal) return crossWeightMisfit(undefined, A.rows, channels);
    throw error;
  }
}

/** From the caller's own options, and never from a model, which may be a parsed file. */
function launchOf({ launcher, python }: Options): EngineLaunch {
  const isName = (word: unknown): boolean => typeof word === 'string' && word !== '';
  if (launcher !== undefined && !(Array.isArray(launcher) && launcher.length > 0 && launcher.every(isName)))
    throw new Refusal('invalid-option', "The launcher must be a list of words, such as ['srun', '--mpi=pmix'].");
  if (python !== undefined && !isName(python)) throw new Refusal('invalid-option', 'python must name a program.');
  return { launcher, python };
}

function published(report: PlainReport): Report {
  const [gain, predictorGain, filterGain, riccatiSolution] = [
    report.gain,
    report.predictorGain,
    report.filterGain,
    report.riccatiSolution,
  ].map((M) => M && toMatrix(M));
  return { ...report, gain, predictorGain, filterGain, riccatiSolution };
}

/** The plant and the options in force, unless the findings hold an error. Throws a Refusal on bad input. */
export function posedModel(
  kind: Report['kind'],
  model: AnyModel,
  options: Options,
): { findings: Finding[]; ready?: { plant: Plant; options: DesignOptions } } {
  checkArguments(model, options);
  const { merged, notes } = withOptions(model, options);
  // A part that could not be read is missing from the model, which is then not the file's plant.
  const isReplaced = ({ role }: Finding): boolean => role !== undefined && role in options;
  const unreplaced = Array.isArray(model.findings) ? model.findings.filter((finding) => !isReplaced(finding)) : [];
  const { method, margin, dampingRatio, weights } = merged;
  const override = { poles: merged.poles ? [] : undefined, method, margin, dampingRatio, weights };
  const earlier = withGoalFindings(unreplaced, override, kind === 'design');
  if (statusOf(earlier) === 'failed') return { findings: earlier };
  const plant = plantOf(merged);
  const misfit = 'N' in options ? undefined : misfitOfN(merged, plant);
  const request = optionsForPlant(optionsOf(misfit ? { ...merged, N: undefined } : merged), plant);
  const engine = request.subspace === 'slepc' ? createEngine(launchOf(options), request) : undefined;
  return {
    findings: [...earlier, ...notes, ...(misfit ? [misfit] : [])],
    ready: { plant, options: { ...request, engine } },
  };
}

function solve(kind: Report['kind'], model: AnyModel, options: Options): Report {
  try {
    const { findings: earlier, ready } = posedModel(kind, model, options);
    if (!ready) return published(emptyReport(kind, earlier));
    const progress = options.onProgress ?? model.onProgress;
    const report = new PlantStudy(ready.plant)[kind === 'design' ? 'design' : 'analyze'](ready.options, progress);
    const differences = kind === 'design' ? ownGainFindingsOf(model, options, report) : [];
    const findings = [...earlier, ...differences, ...report.findings];
    return published({ ...report, findings, status: statusOf(findings) });
  } catch (error) {
    if (error instanceof Refusal) return published(emptyReport(kind, [error.finding]));
    throw error;
  } finally {
    stopEngine();
  }
}

/** The modes of a plant and how well its inputs reach them; with `K`, also a check of that gain. */
export function analyze(model: Model | SecondOrderModel, options: Options = {}): Report {
  return solve('analysis', model, options);
}

/** A verified gain for u = −Kx. `options` win over the model's own. Bad input comes back as findings. */
export function design(model: Model | SecondOrderModel, options: Options = {}): Report {
  return solve('design', model, options);
}
