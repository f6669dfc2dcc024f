import type { Finding, FindingCode } from '../../src/contract/findings';
import { counted, formatNumber, formatPole } from '../../src/contract/format';
import { inHertz } from '../../src/contract/hertz';
import { LIMITS } from '../../src/contract/limits';
import type { Method } from '../../src/contract/methods';
import { openQuestions } from '../../src/contract/open-questions';
import type { PanelReport } from '../../src/contract/panel';
import { isPartlyWeighted, type Mode } from '../../src/contract/report';
import type { Complex } from '../../src/contract/values';
import { dampingAndFrequency, type TimeBase, timeUnit } from '../state/poles';

export const METHOD_NAMES: Record<Method | 'auto', string> = {
  auto: 'Automatic',
  hessenberg: 'Hessenberg',
  deflation: 'Deflation',
  parametric: 'Parametric',
  robust: 'Robust',
  mirror: 'Mirror',
  lqr: 'LQR',
};

/** "the input reaches", "the outputs barely see" */
type Actor = (verb: 'reach' | 'see' | 'cannot move' | 'cannot see', adverb?: string) => string;

function actorOf({ system, observer }: PanelReport): Actor {
  return (verb, adverb = '') => {
    const isOutput = verb.endsWith('see');
    // Only those that the design uses are counted.
    const isOne = system?.m === 1 && isOutput === observer;
    const ending = !isOne || verb.startsWith('cannot') ? '' : isOutput ? 's' : 'es';
    return `the ${isOutput ? 'output' : 'input'}${isOne ? '' : 's'} ${adverb}${verb}${ending}`;
  };
}

/** Each completes "…, but" and "No gain:". The most telling comes first. */
const TROUBLES: Partial<Record<FindingCode, (mode: string, actor: Actor) => string>> = {
  'no-system': () => 'this file holds no plant',
  'ambiguous-system': () => 'it is not clear which variables are the plant',
  'unresolved-value': () => 'a value cannot be worked out from the file',
  'assumed-value': () => 'something that the file leaves open was assumed',
  'not-equilibrium': () => 'the model is linearized at a point where it does not stay',
  unreadable: () => 'the file cannot be read',
  'size-mismatch': () => 'the sizes do not fit together',
  'not-finite': () => 'a number is not finite',
  'not-conjugate': () => 'a complex target lacks its conjugate',
  'invalid-option': () => 'an option is not valid',
  'limit-exceeded': () => 'the problem is past a size limit',
  unsupported: () => 'this case is not supported',
  'uncontrollable-mode': (mode, actor) => `${actor('cannot move')} ${mode}`,
  'unobservable-mode': (mode, actor) => `${actor('cannot see')} ${mode}`,
  'unstable-closed-loop': () => 'the closed loop is not stable',
  'poles-missed': () => 'the poles miss their targets',
  'not-optimal': () => 'the gain falls short of the optimum',
  'no-convergence': () => 'the computation did not converge',
  'stale-gain': () => 'the gain in the file no longer fits the plant',
  'overwritten-gain': () => 'the inserted gain is overwritten later',
  'overridden-goal': () => "an inserted gain overrides the file's own design",
  'gain-differs': () => 'the file computes another gain',
  'stale-values': () => 'the saved values are older than the script',
  'partial-weights': () => 'this is not the optimum of the whole plant',
  'unweighted-mode': (mode) => `it leaves ${mode} alone`,
  'undecided-mode': (mode) => `it is not known whether ${mode} is stable`,
  'search-incomplete': () => 'the search may have missed a mode',
  'nearly-uncontrollable': (mode, actor) => `${actor('reach', 'barely ')} ${mode}`,
  'nearly-unobservable': (mode, actor) => `${actor('see', 'barely ')} ${mode}`,
  'fragile-gain': () => 'the gain is fragile',
  'high-gain': () => 'the gain is very large',
  'selection-adjusted': () => 'the selection was adjusted',
  'cannot-track': () => 'the outputs cannot follow their references',
  'slow-sampling': () => 'the sample time is too long',
  'spec-missed': () => 'a specification is missed',
  'low-margin': () => 'the loop is barely robust',
  'unstable-zero': () => 'a zero of the plant limits the speed',
  saturation: () => 'an input saturates',
  'solver-failed': () => 'the solver failed',
  'engine-missing': () => 'SLEPc was not started',
  'engine-failed': () => 'the ranks of SLEPc failed',
};

function worstTrouble(report: PanelReport): string | undefined {
  const { findings, status } = report;
  if (status === 'ok') return undefined;
  const worst = findings.filter(({ severity }) => severity === (status === 'failed' ? 'error' : 'warning'));
  if (report.system?.m === 0 && worst.some(({ code }) => code === 'no-system'))
    return `the plant has no ${report.observer ? 'output matrix C' : 'input matrix B'}`;
  for (const [code, words] of Object.entries(TROUBLES)) {
    const finding = worst.find((candidate) => candidate.code === code);
    if (finding)
      return words(
        finding.mode ? `the pole at ${formatPole(finding.mode, report.system?.discrete ?? false)}` : 'a pole',
        actorOf(report),
      );
  }
  return 'there is a problem';
}

/** The worst trouble, which never hides what is not known about stability. */
function troubles(report: PanelReport): string | undefined {
  const [worst, open] = [worstTrouble(report), openQuestions(report)];
  if (!open || report.status === 'failed') return worst;
  return !worst || open.includes(worst) || worst.startsWith('it is not known') ? open : `${worst}, and ${open}`;
}

/** There is no plant, and nothing to mend or to choose from. */
export const isEmpty = ({ system, findings }: PanelReport): boolean =>
  !system && findings.every(({ code, remedies }) => code === 'no-system' && !remedies?.length);

const capitalized = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** The verdict in one or two short sentences. */
export function headline(report: PanelReport, hasLeftWeights = false): string {
  const trouble = troubles(report);
  if (report.kind === 'analysis') return analysisHeadline(report, trouble);
  if (report.status === 'failed') return `No gain: ${trouble}.`;
  const { moved, system, observer, spectrum, closedLoop, method } = report;
  let done = `${counted(moved.length, 'mode')} of ${system?.n} moved`;
  if (moved.length === system?.n) done = 'Every pole is placed';
  if (moved.length === 0) done = 'No mode is moved and the gain is zero';
  if (method === 'lqr' && report.metrics?.optimalityError !== null) {
    const isOptimal = !report.findings.some(({ code }) => code === 'not-optimal');
    const optimal = `The ${observer ? 'Kalman ' : ''}gain is optimal for ${observer ? 'this noise' : 'these weights'}`;
    const found = openQuestions(report) ? 'A gain is found' : isOptimal ? optimal : 'A stabilizing gain is found';
    if (moved.length > 0) done = found;
  }
  if (moved.length > 0 && isPartlyWeighted(report))
    done = `Only ${counted(moved.length, 'mode')} of ${system?.n} weighed`;
  if (hasLeftWeights) done += observer ? ', without regard to the noise' : ', without regard to the weights';
  if (trouble) return `${done}, but ${trouble}.`;
  const stable = closedLoop.every(({ re, im }) => (system?.discrete ? Math.hypot(re, im) < 1 : re < 0));
  const loop = observer ? 'The observer' : 'The closed loop';
  if (!stable) return `${done}. ${loop} is not stable.`;
  return spectrum === 'searched' ? `${done}. Every known pole is stable.` : `${done}. ${loop} is stable.`;
}

/** A tick says that all is well, so an unstable plant has none, nor a gain that has left its weights. */
export function verdictState(report: PanelReport, hasLeftWeights: boolean): 'ok' | 'info' | 'warning' | 'error' {
  const { status, kind, modes, closedLoop } = report;
  if (status !== 'ok') return status === 'failed' ? 'error' : status;
  const isUnstable = kind === 'analysis' && closedLoop.length === 0 && modes.some(({ stable }) => !stable);
  return isUnstable || hasLeftWeights ? 'info' : 'ok';
}

function analysisHeadline(report: PanelReport, trouble: string | undefined): string {
  const { modes, spectrum, observer } = report;
  if (modes.length === 0 && trouble) return `${capitalized(trouble)}.`;
  const unstable = modes.filter(({ stable }) => !stable).length;
  const isUndecided = report.findings.some(({ code }) => code === 'undecided-mode');
  let stability = `${counted(unstable, 'mode')} ${unstable === 1 ? 'is' : 'are'} not ${isUndecided ? 'known to be ' : ''}stable.`;
  if (unstable === 0)
    stability =
      spectrum === 'searched' || openQuestions(report) ? 'No unstable mode was found.' : 'The plant is stable.';
  const tested = modes.filter(({ verdict }) => verdict !== null);
  if (trouble) return `${stability} ${capitalized(trouble)}.`;
  if (tested.length === 0) return stability;
  const reach = capitalized(actorOf(report)(observer ? 'see' : 'reach'));
  const weak = tested.filter(({ verdict }) => verdict !== 'controllable');
  const isHarmless = weak.every(({ stable }) => stable) && modes.every(({ stable, verdict }) => stable || verdict);
  if (weak.length > 0 && isHarmless && unstable > 0 && spectrum !== 'searched') {
    return `${stability} ${reach} ${unstable === 1 ? 'it' : 'them'}, so a gain can stabilize the ${observer ? 'observer' : 'plant'}.`;
  }
  if (weak.length > 0) return `${stability} ${reach} ${counted(weak.length, 'mode')} barely or not at all.`;
  return `${stability} ${reach} every mode${spectrum === 'complete' && tested.length === modes.length ? '' : ' that was tested'}.`;
}

export function plantSummary({ system, observer, spectrum, modes }: PanelReport): string[] {
  if (!system) return [];
  const parts = [counted(system.n, 'state'), counted(system.m, observer ? 'output' : 'input')];
  if (system.discrete) parts.push(system.sampleTime ? `sampled at ${formatNumber(system.sampleTime)} s` : 'discrete');
  if (spectrum && spectrum !== 'complete') parts.push(`${counted(modes.length, 'mode')} found`);
  return [...parts, ...resonances(modes)];
}

/** Up to so many frequencies are listed, and more are given as a range. */
const LISTED_FREQUENCIES = 3;

/** The frequencies at which the plant rings, as a structure's user knows them. */
function resonances(modes: readonly Mode[]): string[] {
  const ringing = modes.filter(({ value, damping }) => value.im > 0 && Math.abs(damping ?? 1) < Math.SQRT1_2);
  const hertz = ringing.flatMap((mode) => mode.hertz ?? []).sort((a, b) => a - b);
  const texts = [...new Set(hertz.map((each) => formatNumber(each, 3)))];
  if (texts.length === 0) return [];
  return [
    `plant resonates at ${texts.length > LISTED_FREQUENCIES ? `${texts[0]} to ${texts.at(-1)}` : texts.join(', ')} Hz`,
  ];
}

export function findingCount(findings: readonly Finding[]): string {
  const names = { error: 'error', warning: 'warning', info: 'note' };
  return Object.entries(names)
    .map(([severity, name]) => [findings.filter((finding) => finding.severity === severity).length, name] as const)
    .flatMap(([count, name]) => (count > 0 ? [counted(count, name)] : []))
    .join(', ');
}

/** What a large plant is cut down to for responses and contours. */
export function projectedModes({ moved }: PanelReport): string {
  return moved.length > 0 && moved.length <= LIMITS.simulatedStates ? 'moved modes' : 'least stable modes';
}

export const reachName = (observer: boolean): string => (observer ? 'Observability' : 'Controllability');

export function verdictName({ verdict }: Mode, observer: boolean): string {
  const able = observer ? 'observable' : 'controllable';
  return verdict === null
    ? 'not known'
    : { controllable: able, weak: `nearly un${able}`, uncontrollable: `un${able}` }[verdict];
}

export function poleTraits(z: Complex, time: TimeBase): string {
  const { damping, frequency } = dampingAndFrequency(z, time);
  if (frequency === Infinity) return 'deadbeat';
  if (frequency === 0) return 'integrator';
  const hertz = z.im === 0 ? null : inHertz(frequency, time);
  const cycles = hertz === null ? '' : ` · ${formatNumber(hertz, 3)} Hz`;
  return `ζ ${formatNumber(damping, 2)} · ω ${formatNumber(frequency, 3)} rad/${timeUnit(time)}${cycles}`;
}
