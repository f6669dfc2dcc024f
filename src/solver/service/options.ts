import { asksForController, withoutControllerPart } from '../../contract/controller';
import { choosesOwnPoles } from '../../contract/methods';
import type { DesignOptions, RequestOptions } from '../../contract/options';
import type { FoundSystem } from '../../contract/source';
import { createEngine } from '../../engine/engine';
import type { Job } from '../protocol';
import { faultOfWeights, type Override } from './goal';

/** Lays one set of options over another, dropping from the lower one what the upper one contradicts. */
function overlay(lower: RequestOptions, upper: RequestOptions): RequestOptions {
  const kept = { ...lower };
  const setsTargets = upper.poles !== undefined || upper.dampingRatio !== undefined;
  const setsGoal = setsTargets || choosesOwnPoles(upper.method) || upper.margin !== undefined || !!upper.weights;
  if (setsGoal) delete kept.dampingRatio;
  if (setsTargets) {
    if (choosesOwnPoles(lower.method)) delete kept.method;
    delete kept.margin;
    delete kept.weights;
  } else if (upper.weights && kept.method !== 'lqr') delete kept.method;
  if (setsGoal && !upper.poles) {
    if (kept.poles) delete kept.move;
    delete kept.poles;
  }
  const stated = Object.fromEntries(Object.entries(upper).filter(([, value]) => value !== undefined));
  const merged: RequestOptions = { ...kept, ...stated };
  if (lower.vars && upper.vars) merged.vars = { ...lower.vars, ...upper.vars };
  if (lower.with && upper.with) merged.with = { ...lower.with, ...upper.with };
  if (kept.weights && upper.weights) merged.weights = { ...kept.weights, ...upper.weights };
  if (lower.labels && upper.labels) merged.labels = { ...lower.labels, ...upper.labels };
  return merged;
}

export function withoutGoal(options: RequestOptions): RequestOptions {
  const rest = { ...options };
  for (const key of ['poles', 'move', 'method', 'gamma', 'dampingRatio', 'weights'] as const) delete rest[key];
  return rest;
}

/**
 * The options in force: the file's design call, then its comment line, then the request.
 * `design` adds the file's matrices, which are not options that one can write down.
 */
export function resolveOptions(
  system: FoundSystem,
  job: Job,
): { stated: RequestOptions; design: DesignOptions; override: Override } {
  const call: RequestOptions = {};
  if (system.poles) call.poles = system.poles;
  if (system.call?.observer) call.observer = true;
  if (system.call?.form) call.form = system.call.form;
  const line = system.comment?.options ?? {};
  // A controller's gain is judged with its other parts. With integrators or sampling, its targets are for another plant.
  const isForOtherPlant =
    line.integral === true || line.sample !== undefined || (asksForController(line) && line.vars?.K !== undefined);
  const comment = withoutControllerPart(isForOtherPlant ? withoutGoal(line) : line);
  // A target for every state overrules the call's choice of modes.
  const isComplete = (job.options.poles ?? comment.poles)?.length === system.n;
  if (system.call?.move && !isComplete) call.move = system.call.move;
  const observer = job.options.observer ?? comment.observer ?? call.observer ?? false;

  // Targets and weights that were written for a controller say nothing about an observer, and the reverse.
  const callApplies = !system.call || system.call.kind === 'model' || system.call.observer === observer;
  const commentApplies =
    (comment.observer ?? call.observer ?? false) === observer ||
    !(comment.poles ?? comment.dampingRatio ?? comment.weights);
  let file = overlay(callApplies ? call : {}, commentApplies ? comment : withoutGoal(comment));
  if (job.stabilize) file = withoutGoal(file);

  const stated = overlay(file, job.options);
  const keepsWeights = callApplies && !job.stabilize && stated.dampingRatio === undefined;
  const weights = keepsWeights ? { Q: system.Q, R: system.R, N: system.N } : {};
  const wantsLqr = keepsWeights && system.call?.kind === 'lqr' && !stated.poles;
  const method = wantsLqr && (stated.method ?? 'auto') === 'auto' ? 'lqr' : stated.method;
  const gainApplies = (commentApplies && !isForOtherPlant) || job.options.vars?.K !== undefined;
  const override = {
    poles: stated.poles,
    method: stated.method,
    margin: stated.margin,
    dampingRatio: stated.dampingRatio,
    weights: stated.weights,
    everything: job.stabilize || !callApplies,
  };
  // Where a weight cannot be read there is no optimum to compare a gain with.
  const isUnread = 'Q' in weights && faultOfWeights(system.findings, stated.weights) !== undefined;
  const goal = isUnread ? { method: method === 'lqr' ? undefined : method } : { ...weights, method };
  const margin = stated.margin ?? (wantsLqr && method === 'lqr' ? system.call?.margin : undefined);
  const chosen = { ...job.defaults, ...stated };
  const engine = stated.subspace === 'slepc' && job.engine ? createEngine(job.engine, chosen) : undefined;
  return {
    stated,
    override,
    design: { ...chosen, ...goal, ...(margin && { margin }), engine, K: gainApplies ? system.K : undefined },
  };
}
