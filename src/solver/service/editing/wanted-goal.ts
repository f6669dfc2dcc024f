import type { DesignOptions } from '../../../contract/options';
import { WEIGHT_ROLES, type WeightRole } from '../../../contract/plant';
import { isPartlyWeighted, type Report } from '../../../contract/report';
import type { FoundSystem } from '../../../contract/source';
import type { Complex, Dense } from '../../../contract/values';
import { withDiagonals } from '../../../control/riccati/tuned-weights';
import { distance, modulus } from '../../../linalg/complex';
import { frobeniusNorm, scale, zeros } from '../../../linalg/dense/matrix';
import { toDense } from '../../../linalg/sparse/matrix';

/** Targets nearer than this, relative to their size, are one multiple pole that rounding has split. */
const REPEATED = 1e-6;

/** Far past what any tool places with one input, and few enough to compare in pairs at each step of a drag. */
const MOST_TARGETS = 200;

/** A few roundings, relative to the entry, since weights may differ by many orders of magnitude. */
const SAME_ENTRY = 1e-12;
/** What cancellation leaves of a zero in a product such as G Q Gᵀ, relative to the matrix. */
const NEGLIGIBLE = 1e-16;

/** An argument of the design call, as it is and as it must be. */
export type Change =
  | { role: 'poles'; from: Complex[]; to: Complex[] }
  /** `effective` is the weight that the call makes of the argument. */
  | { role: WeightRole; from: Dense; to: Dense; effective: Dense };

/** What would make the script's own call give a design, or why nothing would, as a clause after "because". */
export type WantedGoal = { changes: Change[] } | { obstacle: string };

export function sameEntries(A: Dense, B: Dense): boolean {
  const floor = NEGLIGIBLE * frobeniusNorm(B);
  const isNear = (entry: number, k: number): boolean =>
    Math.abs(A.data[k] - entry) <= SAME_ENTRY * Math.abs(entry) + floor;
  return A.rows === B.rows && A.cols === B.cols && B.data.every(isNear);
}

/** The c of B = c A, if there is one. */
export function ratioOf(A: Dense, B: Dense): number | undefined {
  const largest = A.data.reduce((best, entry, k) => (Math.abs(entry) > Math.abs(A.data[best]) ? k : best), 0);
  const ratio = B.data[largest] / A.data[largest];
  return Number.isFinite(ratio) && sameEntries(scale(A, ratio), B) ? ratio : undefined;
}

/** With one input the poles fix the gain, so any design at all can be had from targets. */
function wantedTargets(
  { call, ownCall, poles = [], n }: FoundSystem,
  options: DesignOptions,
  report: Report,
): WantedGoal {
  const channels = report.observer ? 'outputs' : 'inputs';
  if (report.system?.m !== 1)
    return { obstacle: `with several ${channels} many gains have these poles, and ${call?.name} would choose its own` };
  if (call?.move && JSON.stringify(options.move) !== JSON.stringify(call.move))
    return { obstacle: `${call.name} moves other modes than this design` };
  if (report.modes.some(({ verdict }) => verdict === 'uncontrollable') && !call?.move)
    return { obstacle: `${call?.name} needs a target for every mode, and one cannot be moved` };
  const kept = call?.move ? [] : report.modes.filter(({ selected }) => !selected).map(({ value }) => value);
  const to = report.targets.length > 0 ? [...report.targets, ...kept] : report.closedLoop;
  if (!call?.move && to.length !== n) return { obstacle: 'not every pole of this design is known' };
  if (to.length > MOST_TARGETS) return { obstacle: `more than ${MOST_TARGETS} targets are too many to write out` };
  if (!ownCall?.takesComplexTargets && to.some(({ im }) => im !== 0))
    return { obstacle: `the method of its ${call?.name} call takes only real targets` };
  const isRepeated = to.some((z, i) => to.some((w, j) => j < i && distance(z, w) <= REPEATED * modulus(z)));
  if (isRepeated && !ownCall?.takesRepeatedTargets) return { obstacle: `${call?.name} rejects a repeated target` };
  return { changes: [{ role: 'poles', from: poles, to }] };
}

function wantedWeights({ call, ownCall, Q, R, N }: FoundSystem, options: DesignOptions, report: Report): WantedGoal {
  if (report.method !== 'lqr') return { obstacle: `${call?.name} takes weights, and this design has none` };
  if (call?.margin && options.margin !== call.margin)
    return { obstacle: `its ${call.name} call prescribes another margin` };
  if (
    (options.margin ?? 0) !== (call?.margin ?? 0) ||
    (options.move && options.move.kind !== 'all') ||
    isPartlyWeighted(report)
  )
    return { obstacle: `${call?.name} takes neither a margin nor a choice of modes` };
  if (!Q || !R || !options.Q || !options.R)
    return { obstacle: 'this design does not start from the weights of the call' };
  if (!options.weights) return { changes: [] };
  const given = { Q: toDense(Q), R: toDense(R), N: N ? toDense(N) : zeros(Q.rows, R.rows) };
  const tuned = withDiagonals(given, options.weights);
  const changes: Change[] = [];
  for (const role of WEIGHT_ROLES) {
    const effective = toDense(tuned[role]);
    if (effective.data.every((entry, k) => entry === given[role].data[k])) continue;
    const argument = ownCall?.derived[role];
    if (argument === null) return { obstacle: `the call is not given ${role} as an argument of its own` };
    const ratio = argument && ratioOf(given[role], effective);
    if (argument && !ratio)
      return { obstacle: `${call?.name} makes its ${role} of other matrices, and can only scale it` };
    changes.push({
      role,
      effective,
      from: argument ?? given[role],
      to: argument && ratio ? scale(argument, ratio) : effective,
    });
  }
  return { changes };
}

/** Quick enough for each step of a drag. The edit itself is checked by reading the script again. */
export function wantedGoal(system: FoundSystem, options: DesignOptions, report: Report): WantedGoal {
  const { call, ownCall } = system;
  if (!call || call.kind === 'model') return { obstacle: 'it has no design call for this plant' };
  if (!ownCall) return { obstacle: `this design is not for the arguments of its ${call.name} call` };
  if (call.observer !== report.observer)
    return { obstacle: `its ${call.name} call designs ${call.observer ? 'an observer' : 'a state feedback'}` };
  if (call.kind === 'place' && report.form && report.form !== (call.form ?? 'predictor'))
    return { obstacle: `${call.name} gives the observer's gain in the other form` };
  if (ownCall.obstacle) return { obstacle: ownCall.obstacle };
  return (call.kind === 'place' ? wantedTargets : wantedWeights)(system, options, report);
}
