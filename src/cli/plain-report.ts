import { counted, formatComplex, formatMode, formatNumber } from '../contract/format';
import { oscillates, type Oscillation, oscillationHertz, oscillationOf } from '../contract/hertz';
import { openQuestions } from '../contract/open-questions';
import { isPartlyWeighted, type Metrics, type Report } from '../contract/report';
import type { Complex } from '../contract/values';
import { findingLines, fitsScreen, matrixLines, table, timeBase } from './plain-parts';
import type { Solution } from './run';

const SHOWN_MODES = 20;
const LEAST_GAIN_DIGITS = 6;

const METRIC_LABELS: Partial<Record<keyof Metrics, string>> = {
  gainNorm: 'gain norm',
  poleError: 'largest relative miss of a target',
  optimalityError: 'relative distance from the optimum, at most',
  eigenvectorCondition: 'eigenvector condition',
  distanceToInstability: 'distance to instability',
  distanceToUncontrollability: 'distance to uncontrollability',
  digitsNeeded: 'digits that the gain must keep',
};

const optional = (value: number | null | undefined, digits: number): string =>
  value === null || value === undefined ? '-' : formatNumber(value, digits);

const remainder = (count: number): string[] =>
  count > SHOWN_MODES ? [`  and ${count - SHOWN_MODES} more (see --json)`] : [];

function designVerdict(report: Report): string {
  const { status, gain, moved, observer, findings, method } = report;
  if (status === 'failed')
    return (gain ?? report.storedGain) ? 'A gain was found, but it was not saved.' : 'No trustworthy gain was found.';
  const warnings = findings.filter(({ severity }) => severity === 'warning').length;
  const caveat = warnings > 0 ? `, with ${counted(warnings, 'warning')}` : '';
  const open = openQuestions(report);
  if (open) {
    const what = `${observer ? 'an observer gain' : 'a gain'} that ${isPartlyWeighted(report) ? 'weighs only' : 'moves'}`;
    return moved.length === 0
      ? `The gain is zero, but a mode may have to move: ${open}.`
      : `Found ${what} ${counted(moved.length, 'mode')}, but ${open}.`;
  }
  if (isPartlyWeighted(report)) {
    const done =
      moved.length === 0
        ? 'No mode is selected, so the gain is zero'
        : `Found a gain that weighs only ${counted(moved.length, 'mode')}`;
    return `${done}${caveat}. It is not the optimal gain of the whole plant.`;
  }
  if (method === 'lqr' && report.metrics.optimalityError !== null) {
    const isOptimal = !findings.some(({ code }) => code === 'not-optimal');
    const what = observer ? 'observer gain' : 'gain';
    return isOptimal
      ? `Found and verified the optimal ${what}${caveat}.`
      : `Found a stabilizing ${what} that is not quite optimal${caveat}.`;
  }
  if (findings.some(({ code }) => code === 'not-optimal'))
    return `Found a gain that moves ${counted(moved.length, 'mode')} but falls short of its method's best${caveat}.`;
  if (moved.length === 0) return `No mode has to move, so the gain is zero${caveat}.`;
  return `Found and verified ${observer ? 'an observer gain' : 'a gain'} that moves ${counted(moved.length, 'mode')}${caveat}.`;
}

function analysisVerdict({ status, modes, spectrum, observer, closedLoop, metrics, findings }: Report): string {
  if (modes.length === 0 && status === 'failed') return 'The plant could not be analyzed.';
  const open = openQuestions({ findings });
  const isPartial = spectrum === 'searched' || findings.some(({ code }) => code === 'search-incomplete');
  const isUndecided = findings.some(({ code }) => code === 'undecided-mode');
  const count = modes.filter(({ stable }) => !stable).length;
  const known = spectrum === 'complete' ? '' : ' that was found';
  const sentences = [
    count > 0
      ? `${isPartial ? 'At least ' : ''}${counted(count, 'mode')} ${count === 1 ? 'is' : 'are'} not ${isUndecided ? 'known to be ' : ''}stable.`
      : isPartial || open
        ? 'The search found no mode that is not stable.'
        : 'The plant is stable.',
  ];
  if (open) sentences.push(`${open[0].toUpperCase()}${open.slice(1)}.`);
  const [signals, reach] = observer ? ['outputs', 'see'] : ['inputs', 'reach'];
  const [lost, weak, sound] = ['uncontrollable', 'weak', 'controllable'].map(
    (verdict) => modes.filter((mode) => mode.verdict === verdict).length,
  );
  if (lost > 0) sentences.push(`The ${signals} cannot ${reach} ${counted(lost, 'mode')}.`);
  if (weak > 0) sentences.push(`The ${signals} barely ${reach} ${counted(weak, 'mode')}.`);
  if (sound > 0 && sound === modes.length) sentences.push(`The ${signals} ${reach} every mode${known}.`);
  if (closedLoop.length > 0) {
    const fails = findings.some(({ code }) => ['unstable-closed-loop', 'poles-missed', 'stale-gain'].includes(code));
    const isOptimal = !findings.some(({ code }) => code === 'not-optimal');
    const untargeted =
      metrics.poleError === null ? ' The loop is stable; no targets were given to compare it with.' : '';
    const passes = isOptimal
      ? `The gain passes its check${open ? ' as far as the modes are known' : ''}.${untargeted}`
      : 'The gain stabilizes, but is not the optimum of the weights.';
    sentences.unshift(fails ? 'The gain does not do its job.' : passes);
    sentences[1] = `In open loop: ${sentences[1][0].toLowerCase()}${sentences[1].slice(1)}`;
  }
  return sentences.join(' ');
}

function subject(path: string, { report, system }: Solution): string[] {
  if (!report.system) return [];
  const { n, m, discrete, sampleTime, sparse, descriptor } = report.system;
  const which = system && system.count > 1 ? `, system ${system.index} of ${system.count}` : '';
  const traits = [
    counted(n, 'state'),
    counted(m, report.observer ? 'output' : 'input'),
    timeBase(discrete, sampleTime),
  ];
  if (sparse) traits.push('sparse');
  if (descriptor) traits.push('descriptor');
  return [`${path}${which} (${system?.name}): ${traits.join(', ')}`];
}

function gainLines({ report: { gain, storedGain, observer, form, metrics, labels }, saved }: Solution): string[] {
  if (!gain && storedGain) {
    const fate = saved ? `The ranks wrote it to ${saved}.` : 'Have the ranks write it with --out, as .petsc or .npy.';
    return [`The gain is ${storedGain.rows}×${storedGain.cols}. ${fate}`];
  }
  if (!gain) return [];
  const digits = Math.min(17, Math.max(LEAST_GAIN_DIGITS, (metrics.digitsNeeded ?? 0) + 1));
  const label =
    form === 'filter' ? 'M (filter form: x + M(y - Cx))' : observer ? 'L (error dynamics A - LC)' : 'K (u = -Kx)';
  const { states, inputs, outputs } = labels;
  const names = observer ? { rows: states, columns: outputs } : { rows: inputs, columns: states };
  const lines = matrixLines(label, gain, digits, names);
  if (saved) return [...lines, `Written with every digit to ${saved}.`];
  return fitsScreen(gain) ? lines : [...lines, 'Write it to a file with --out.'];
}

function movedLines({ moved, targets, achieved, system }: Report): string[] {
  const columns = Object.entries({ 'open loop': moved, target: targets, achieved }).filter(
    ([, list]) => list.length > 0,
  );
  if (columns.length === 0) return [];
  const oscillation = (z?: Complex): Oscillation | null => (z && system ? oscillationOf(z, system) : null);
  const showsHertz = moved.some(oscillation);
  const traits = (z?: Complex): string[] =>
    showsHertz ? [optional(oscillation(z)?.hertz, 4), optional(oscillation(z)?.damping, 3)] : [];
  const cells = (k: number): string[] => columns.map(([, list]) => (list[k] ? formatComplex(list[k], 6) : '-'));
  const rows = moved.slice(0, SHOWN_MODES).map((z, k) => [...cells(k), ...traits(z), ...traits(achieved[k])]);
  const headings = [
    ...columns.map(([heading]) => heading),
    ...(showsHertz ? ['Hz', 'damping', 'new Hz', 'new damping'] : []),
  ];
  return [...table([headings, ...rows]), ...remainder(moved.length)];
}

function modeLines({ modes, observer }: Report): string[] {
  const upper = modes.filter(({ value }) => value.im >= 0);
  if (upper.length === 0) return [];
  const showsHertz = oscillates(upper);
  const rows = upper.slice(0, SHOWN_MODES).map((mode) => {
    const { value, controllability, stable, verdict } = mode;
    const hertz = showsHertz ? [optional(oscillationHertz(mode), 4)] : [];
    const lost = observer ? 'unobservable' : 'uncontrollable';
    const doubt = verdict === 'weak' ? `nearly ${lost}` : verdict === 'uncontrollable' && lost;
    const remarks = [!stable && 'not stable', doubt].filter(Boolean).join(', ');
    return [
      formatMode(value, 6),
      optional(mode.damping, 3),
      optional(mode.frequency, 4),
      ...hertz,
      optional(controllability, 2),
      remarks,
    ];
  });
  const headings = [
    'mode',
    'damping',
    'frequency',
    ...(showsHertz ? ['Hz'] : []),
    observer ? 'observability' : 'controllability',
    '',
  ];
  return [...table([headings, ...rows], headings.length), ...remainder(upper.length)];
}

function closedLoopLines({ closedLoop }: Report): string[] {
  const upper = closedLoop.filter(({ im }) => im >= 0);
  if (upper.length === 0) return [];
  const rows = upper.slice(0, SHOWN_MODES).map((pole) => [formatMode(pole, 6)]);
  return [...table([['closed loop'], ...rows], 1), ...remainder(upper.length)];
}

function metricLines({ metrics, observer }: Report): string[] {
  const rows = Object.entries(METRIC_LABELS).flatMap(([key, label]) => {
    const value = metrics[key as keyof Metrics];
    const name = observer ? label.replace('uncontrollability', 'unobservability') : label;
    return value === null ? [] : [[name, formatNumber(value, 3)]];
  });
  return table(rows, 2);
}

/** What `analyze` and `design` print, as paragraphs of lines: the verdict first, then what speaks against it. */
export function reportParagraphs(path: string, solution: Solution): string[][] {
  const { report } = solution;
  const isDesign = report.kind === 'design';
  const replaced =
    report.computedBy === 'extended-precision' ? ', with the gain computed again in extended precision' : '';
  const method = report.method ? [`Method: ${report.method}, on the ${report.subspace} subspace${replaced}.`] : [];
  return [
    [(isDesign ? designVerdict : analysisVerdict)(report), ...subject(path, solution)],
    findingLines(path, report.findings),
    ...(isDesign ? [gainLines(solution), movedLines(report)] : [closedLoopLines(report), modeLines(report)]),
    metricLines(report),
    [...method, ...report.notes],
  ];
}
