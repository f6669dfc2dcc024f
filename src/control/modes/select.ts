import { Refusal, type Severity } from '../../contract/findings';
import { counted, formatMode } from '../../contract/format';
import type { MoveRule } from '../../contract/options';
import { type Complex, distance } from '../../linalg/complex';
import type { Cause, Fault } from '../common/faults';
import { excess, hasThreshold, wantedModes } from '../common/move-rule';
import { byInstability, pace } from '../common/stability';
import { type Cluster, listModes } from './clusters';
import type { ModeTable } from './table';

/** Whole clusters of a table, and where their modes are to go. */
export interface Selection {
  clusters: Cluster[];
  /** Least stable first. */
  indices: number[];
  /** As many as indices, where the user gave targets. */
  targets?: Complex[];
  findings: Fault[];
}

/** Two modes whose distances from a point agree to nine digits are equally near, but for rounding. */
const TIE = 1e-9;
/** Of a point's own speed. Mistaking hertz for radians a second puts a mode 0.84 of it away, or more. */
const FAR = 0.75;

const adjusted = (severity: Severity, mode: Complex, cause: Cause): Fault => ({
  code: 'selection-adjusted',
  severity,
  cause,
  mode,
  role: 'poles',
});

/** A mode within rounding of a threshold counts as on it: `unstable` takes it, and a strict inequality leaves it. */
function namedModes(table: ModeTable, rule: MoveRule): { named: Set<number>; findings: Fault[] } {
  const { values, growthRadii: radii, frame } = table;
  const named = new Set(wantedModes(values, rule, frame.plant.discrete, (i) => radii[i]));
  const findings: Fault[] = [];
  if (!hasThreshold(rule)) return { named, findings };
  const isMoved = rule.kind === 'unstable';
  for (const cluster of table.clusters) {
    const { members } = cluster;
    const borderline = members.filter((i) => Math.abs(excess(values[i], rule, frame.plant.discrete)) <= radii[i]);
    if (borderline.length === 0 || (isMoved && table.undecidedIn(cluster).length > 0)) continue;
    const mode = values[borderline[0]];
    findings.push(adjusted('info', mode, { kind: 'on-threshold', mode, isMoved }));
    if (!isMoved) for (const i of borderline) named.delete(i);
  }
  return { named, findings };
}

/** Targets that hold the copies of a cluster that the rule did not name where they are. Null if that splits a pair. */
function holdingTargets(table: ModeTable, cluster: Cluster, named: Set<number>): Complex[] | null {
  const rest = cluster.members.filter((i) => !named.has(i)).map((i) => table.values[i]);
  const { centre } = cluster;
  if (centre.im === 0) return rest.map((z) => (z.im === 0 ? z : centre));
  if (rest.length % 2 === 1) return null;
  return rest.map((_, k) => ({ re: centre.re, im: k % 2 === 0 ? centre.im : -centre.im }));
}

/** Where the mode that a point has chosen may not be the one that was meant. */
function nearnessFindings(table: ModeTable, chosen: readonly Cluster[], point: Complex): Fault[] {
  const gap = ({ centre }: Cluster): number => distance(centre, point);
  const [first, second] = [...table.clusters].sort((a, b) => gap(a) - gap(b));
  const mode = (!second || chosen.includes(first) ? first : second).centre;
  if (second && chosen.includes(first) !== chosen.includes(second) && gap(second) - gap(first) <= TIE * gap(first))
    return [adjusted('warning', mode, { kind: 'equally-near', rivals: [first, second], point, mode })];
  const speed = pace(point, table.frame.plant.discrete);
  const isFar = speed > 0 && chosen.includes(first) && gap(first) > FAR * speed;
  return isFar ? [adjusted('info', mode, { kind: 'far-from-point', point, mode })] : [];
}

export function selectModes(table: ModeTable, rule: MoveRule, targets?: readonly Complex[]): Selection {
  const { values, frame } = table;
  const { named, findings } = namedModes(table, rule);
  const order = byInstability(frame.plant.discrete);
  const clusters = table.clusters
    .filter(({ members }) => members.some((i) => named.has(i)))
    .sort((a, b) => order(a.centre, b.centre));
  const indices = clusters.flatMap(({ members }) => members).sort((i, j) => order(values[i], values[j]));
  const split = clusters.filter(({ members }) => members.some((i) => !named.has(i)));

  if (rule.kind === 'near' && clusters.length > 0)
    findings.push(...rule.points.flatMap((point) => (point.im < 0 ? [] : nearnessFindings(table, clusters, point))));

  if (!targets || targets.length === indices.length) {
    findings.push(...split.map((cluster) => adjusted('info', cluster.centre, { kind: 'kept-whole', cluster })));
    return { clusters, indices, targets: targets && [...targets], findings };
  }

  const holding = split.map((cluster) => holdingTargets(table, cluster, named));
  const splitPair = split[holding.indexOf(null)];
  if (targets.length !== named.size || splitPair) {
    const message =
      splitPair && targets.length === named.size
        ? `${counted(targets.length, 'target')} would split the pair ${formatMode(splitPair.centre)}, which a real gain cannot do. Give ${indices.length} targets${targets.length > 1 ? ` or ${targets.length - 1}` : ''}, or choose the modes with --move.`
        : `The selection has ${counted(indices.length, 'mode')}${indices.length > 0 ? ` (${listModes(clusters)})` : ''}, but there ${targets.length === 1 ? 'is' : 'are'} ${counted(targets.length, 'target')}. Give one target for each mode, or change --move.`;
    throw new Refusal('size-mismatch', message, { role: 'poles', mode: splitPair?.centre });
  }
  for (const [k, cluster] of split.entries()) {
    const counts = { modes: cluster.members.length, held: holding[k]?.length ?? 0, targetsNeeded: indices.length };
    findings.push(adjusted('warning', cluster.centre, { kind: 'partly-held', mode: cluster.centre, ...counts }));
  }
  return { clusters, indices, targets: [...targets, ...holding.flatMap((held) => held ?? [])], findings };
}
