import type { Finding, Remedy, Severity } from '../../contract/findings';
import { counted, formatMode, formatNumber, formatPole } from '../../contract/format';
import { mentionSignal } from '../../contract/labels';
import { type Complex, conjugate, distance } from '../../linalg/complex';
import { frobeniusNorm, largestMagnitude } from '../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../linalg/dense/product';
import { byInstability, growth, pace } from '../common/stability';
import type { Cluster } from '../modes/clusters';
import { claimOwnValues } from '../modes/own-values';
import type { Reach, ReachGauge } from '../modes/reach';
import { rowNorms } from '../modes/rounding';
import type { ModeTable } from '../modes/table';
import { adviceOnIntegrators } from './integrators';

const FINDINGS_PER_SEVERITY = 8;
/** On a large plant, so many of the least stable modes that matter get a solve of their own. */
const MODES_EXAMINED = 20;

/** What is asked of the modes. */
export interface Demand {
  mustMove: readonly Cluster[];
  targets?: readonly Complex[];
  threshold: number;
}

function adviceOnStates({ frame, basis }: ModeTable, { weakBasis }: Reach): string {
  const { labels, words, standIn } = frame.plant;
  if (standIn) return `${words.device} in another place may ${words.reach} it better.`;
  const Y = multiply(basis.Y, weakBasis);
  const weights = rowNorms(Y.rows === frame.plant.n ? Y : frame.equationsToUser(Y)).data;
  const best = weights.indexOf(largestMagnitude(weights));
  const floor = 0.5 * weights[best];
  weights[best] = 0;
  const second = weights.indexOf(largestMagnitude(weights));
  const states = (weights[second] >= floor ? [best, second].sort((a, b) => a - b) : [best]).map((i) =>
    mentionSignal(labels, 'states', i),
  );
  return `${words.device} on ${states.join(' or ')} would ${words.reach} it best.`;
}

/** The norm of the gain that moves a simple mode by its own speed, to first order. */
function gainEstimate(table: ModeTable, cluster: Cluster, { weakBasis, value }: Reach): number {
  const { frame, basis, inputs } = table;
  const { discrete } = frame.plant;
  const step = Math.max(2 * Math.abs(growth(cluster.centre, discrete)), 0.2 * pace(cluster.centre, discrete)) || 1;
  const weights = frobeniusNorm(frame.weightsToUser(multiply(basis.Q, weakBasis)));
  const push =
    cluster.multiplicity === 1 ? frobeniusNorm(transposeMultiply(weakBasis, inputs)) : value * frobeniusNorm(frame.B);
  return (step * weights) / push;
}

function messageFor(
  table: ModeTable,
  cluster: Cluster,
  reach: Reach,
  mustMove: boolean,
  stable: boolean,
  isStabilizable: boolean,
): string {
  const { m, words, discrete, labels } = table.frame.plant;
  const isBlurred =
    cluster.members.some((i) => distance(table.values[i], table.values[cluster.members[0]]) > 0) &&
    cluster.multiplicity > 1;
  const grows = cluster.members.some((i) => growth(table.values[i], discrete) > 0);
  const kind = stable ? 'stable' : grows ? 'unstable' : 'undamped';
  const place = formatPole(cluster.centre, discrete);
  const isPair = cluster.centre.im !== 0;
  const pole = `the ${kind} ${isPair ? 'pair of poles' : 'pole'} at ${place}`;
  const name = m === 1 && labels[words.signals]?.[0] ? ` ${mentionSignal(labels, words.signals, 0)}` : '';
  const subject = `The ${words.channel}${m === 1 ? name : 's'}`;
  const size = `${words.measure} ${formatNumber(reach.value, 2)} on a scale of 0 to 1`;
  const harmless = stable ? 'It decays by itself and need not move.' : adviceOnStates(table, reach);
  if (reach.stuck.length === 0) {
    const fact = `${subject} barely ${m === 1 ? words.reaches : words.reach} ${pole} (${size})`;
    if (!mustMove) return `${fact}. ${harmless}`;
    const gain = formatNumber(gainEstimate(table, cluster, reach), 1);
    return `${fact}, so moving it takes a gain of about ${gain} or more. ${adviceOnStates(table, reach)}`;
  }
  const copies = `${reach.stuck.length / (isPair ? 2 : 1)} of the ${cluster.multiplicity}`;
  const all = isBlurred && !isPair ? `nearly equal poles around ${place}` : `copies of ${pole}`;
  const rounding = reach.value > 0 ? ` (${size}, which is only rounding)` : '';
  const fact = `${subject} cannot ${words.reach} ${cluster.multiplicity > 1 ? `${copies} ${all}` : pole}${rounding}`;
  if (!mustMove) return `${fact}. ${harmless}`;
  const leave = stable
    ? ` Or leave it alone: list ${formatMode(cluster.centre, 6)} among the targets${isStabilizable ? ', or use --move unstable' : ''}.`
    : '';
  return `${fact}, so no gain moves it. ${adviceOnIntegrators(table, cluster) ?? adviceOnStates(table, reach)}${leave}`;
}

/** The same request without the modes that are out of reach, if the targets that remain are still conjugate. */
function reachableOnly(table: ModeTable, demand: Demand, hard: ReadonlySet<Cluster>): Remedy[] {
  const modesOf = (clusters: readonly Cluster[]): Complex[] =>
    clusters.flatMap(({ members }) => members.map((i) => table.values[i]));
  const points = modesOf(demand.mustMove.filter((cluster) => !hard.has(cluster)));
  if (!demand.targets || points.length === 0) return [];
  const upper = demand.targets.filter(({ im }) => im > 0).slice(0, Math.floor(points.length / 2));
  const real = demand.targets.filter(({ im }) => im === 0).slice(0, points.length - 2 * upper.length);
  const poles = [...real, ...upper.flatMap((z) => [z, conjugate(z)])];
  return poles.length === points.length ? [{ kind: 'move-reachable', move: { kind: 'near', points }, poles }] : [];
}

/** Severity follows consequence: an error if a mode must move and cannot, a warning if it barely can or is not stable. */
export function reachFindings(table: ModeTable, gauge: ReachGauge, demand: Demand): Finding[] {
  const { words, discrete, m } = table.frame.plant;
  if (m === 0) return [];
  const order = byInstability(discrete);
  const unclaimed = [...(demand.targets ?? [])];
  const hard = new Set<Cluster>();
  const findings: Finding[] = [];
  const counts: Record<Severity, number> = { error: 0, warning: 0, info: 0 };
  let examined = 0;
  // The least stable modes come first, so this is settled before a stable one needs it.
  let isStabilizable = true;
  for (const cluster of [...table.clusters].sort((a, b) => order(a.centre, b.centre))) {
    // Of modes that could not be told apart or placed, nothing can be said.
    if (cluster.multiplicity > 1 && table.undecidedIn(cluster).length > 0) continue;
    const stable = cluster.members.every((i) => table.isStable(i));
    const selected = demand.mustMove.includes(cluster);
    const reach = gauge.of(cluster, (selected || !stable) && examined++ < MODES_EXAMINED);
    const isStuck = reach.stuck.length > 0;
    isStabilizable &&= stable || !isStuck;
    if (!isStuck && reach.value >= demand.threshold) continue;
    const modes = isStuck ? reach.stuck : cluster.members.map((i) => table.values[i]);
    const mustMove = selected && claimOwnValues(modes, unclaimed, table.radii[cluster.members[0]], discrete).length > 0;
    if (mustMove) hard.add(cluster);
    const severity = mustMove && isStuck ? 'error' : mustMove || !stable ? 'warning' : 'info';
    if (counts[severity]++ >= FINDINGS_PER_SEVERITY) continue;
    const message = messageFor(table, cluster, reach, mustMove, stable, isStabilizable);
    const remedies: Remedy[] | undefined = mustMove && stable ? [{ kind: 'stabilize' }] : undefined;
    findings.push({
      code: isStuck ? words.unreachable : words.weak,
      severity,
      message,
      mode: cluster.centre,
      role: words.role,
      remedies,
    });
  }
  for (const finding of findings) {
    if (![...hard].some(({ centre }) => centre === finding.mode)) continue;
    finding.remedies = [...reachableOnly(table, demand, hard), ...(finding.remedies ?? [])];
  }
  for (const severity of ['error', 'warning', 'info'] as const) {
    const more = counts[severity] - FINDINGS_PER_SEVERITY;
    const last = findings.findLast((finding) => finding.severity === severity);
    if (last && more > 0) last.message += ` The table of modes shows ${counted(more, 'more such mode')}.`;
  }
  return findings;
}
