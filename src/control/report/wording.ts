import type { Finding } from '../../contract/findings';
import { counted, formatComplex, formatMode, formatNumber, formatPercent, formatPole } from '../../contract/format';
import { type Labels, mentionSignal } from '../../contract/labels';
import { LIMITS } from '../../contract/limits';
import { type Complex, modulus } from '../../linalg/complex';
import type { Causes, Fault } from '../common/faults';
import { listModes } from '../modes/clusters';
import { SUBSPACE_NOISE } from '../riccati/unweighted';

const NAMED_STATES = 6;
const LOOP = 'The closed loop';
const EFFECTS = {
  moved: 'a pole moves by 1 to 10 %',
  far: 'a pole moves by more than 10 %',
  unstable: 'the loop is unstable',
};

/** What a sentence needs to know of the plant. */
export interface Subject {
  discrete: boolean;
  labels: Labels;
}

const at = (pole: Complex, { discrete }: Subject, digits?: number): string =>
  `at ${formatPole(pole, discrete, digits)}`;

function targetMissed({ target, pole, miss, multiplicity }: Causes['target-missed']): string {
  const amount = modulus(target) > 0 ? formatPercent(miss) : formatNumber(miss, 2);
  const cause =
    multiplicity > 1
      ? ` A target given ${multiplicity} times scatters under the least rounding of the gain; spreading the targets a little avoids it.`
      : '';
  return `The target ${formatComplex(target)} is missed by ${amount}: the pole is at ${formatComplex(pole, 6)}.${cause}`;
}

function unstableTarget({ target, discrete, looksDiscrete }: Causes['unstable-target']): string {
  const region = discrete ? 'inside the unit circle' : 'in the left half-plane';
  const hint = looksDiscrete ? ' If the plant is discrete, say so with --ts.' : '';
  return `${LOOP} is not stable, as asked: the target ${formatMode(target)} is not ${region}.${hint}`;
}

function needsDigits({ digits, shown, asShown, inSingle }: Causes['needs-digits']): string {
  const sentences = [`The gain needs ${digits ?? `more than ${shown}`} significant digits.`];
  const rounded = `Rounded to ${shown}${inSingle === asShown ? ' or to single precision' : ''}`;
  if (asShown !== 'intact') sentences.push(`${rounded}, ${EFFECTS[asShown]}.`);
  if (inSingle !== 'intact' && inSingle !== asShown) sentences.push(`In single precision, ${EFFECTS[inSingle]}.`);
  return `${sentences.join(' ')} Insert or export it with all its digits, and do not retype it.`;
}

function eigDisagrees({ loop, error, unstable }: Causes['eig-disagrees']): string {
  const shown = unstable
    ? `an unstable pole such as ${formatMode(unstable, 2)}`
    : `poles that are off by about ${formatNumber(100 * error, 1)} %`;
  return `Your own eig(${loop}) will disagree, and show ${shown}. Forming that matrix in double precision rounds it, and its poles are that sensitive. The poles reported here were found without rounding.`;
}

function partialWeights({ modes, states, reason }: Causes['partial-weights']): string {
  const cause = {
    asked: 'as --move asks',
    size: `since a Riccati equation has at most ${LIMITS.riccatiStates} states`,
    sparse: 'since the subspace krylov finds only some modes',
  }[reason];
  const fact =
    modes > 0
      ? `The weights count only for the ${counted(modes, 'selected mode')} of ${states} states, ${cause}.`
      : `The weights count only for the selected modes, ${cause}, and none is selected.`;
  return `${fact} This is not the optimal gain of the whole plant.${reason === 'asked' ? '' : ' Choose more modes with --move or --margin.'}`;
}

function unweightedMode(
  { name, modes, states, observer, hasMargin }: Causes['unweighted-mode'],
  { labels, discrete }: Subject,
): string {
  const numbers = states
    .slice(0, NAMED_STATES)
    .map((i) => (labels.states?.[i] ? mentionSignal(labels, 'states', i) : i + 1));
  const list = numbers.join(', ') + (states.length > NAMED_STATES ? ` and ${states.length - NAMED_STATES} more` : '');
  const where =
    states.length === 0
      ? 'a motion of the plant'
      : states.length === 1
        ? mentionSignal(labels, 'states', states[0])
        : `a motion of the states ${list}`;
  const values = [...new Set(modes.map((z) => formatPole(z, discrete)))].join(', ');
  const rounding =
    states.length === 1 ? '' : ` What is under ${SUBSPACE_NOISE} of the entries beside it counts as rounding.`;
  const [lack, remedy] = observer ? ['no noise', 'Add noise to'] : ['no weight', 'Weigh'];
  const effect = hasMargin
    ? 'on the margin'
    : observer
      ? 'and an error there never decays'
      : 'and that motion never decays';
  return `${name} puts ${lack} on ${where}, so the optimal gain leaves ${modes.length === 1 ? 'its pole' : 'its poles'} at ${values}, ${effect}. ${remedy} ${states.length === 1 ? 'that state' : 'one of its states'} to move it.${rounding}`;
}

const SENTENCES: { [Kind in keyof Causes]: (facts: Causes[Kind], plant: Subject) => string } = {
  'on-threshold': ({ mode, isMoved }, plant) =>
    isMoved
      ? `The pole ${at(mode, plant)} lies on the stability boundary to within rounding, so it is moved.`
      : `The pole ${at(mode, plant)} lies on the threshold to within rounding, so it is kept.`,
  'equally-near': ({ rivals, point, mode }, plant) =>
    `The poles at ${listModes(rivals)} are equally near ${formatMode(point)}. The one ${at(mode, plant)} is moved.`,
  'far-from-point': ({ point, mode }, plant) =>
    `No pole lies near ${formatMode(point)}. The nearest, ${at(mode, plant)}, is moved. Check the point and its unit.`,
  'kept-whole': ({ cluster }) =>
    `The selection would split the ${cluster.multiplicity > 1 ? 'repeated pole' : 'pair'} ${listModes([cluster])}, so all of it is moved.`,
  'partly-held': ({ mode, modes, held, targetsNeeded }, plant) =>
    `The targets cover only ${modes - held} of the ${modes} poles ${at(mode, plant)}, and the rest stay there. Give ${targetsNeeded} targets to move them all.`,

  'target-missed': targetMissed,
  'kept-mode-moved': ({ mode, miss, isMeasured }, plant) =>
    `The pole ${at(mode, plant)} should stay where it is, but ${isMeasured ? 'moves' : 'may move'} by ${formatPercent(miss)}.`,
  'poles-not-finite': () => 'With this gain some poles of the closed loop are not finite.',
  'unstable-pole': ({ pole }, plant) => `${LOOP} is not stable: it has a pole ${at(pole, plant)}.`,
  'uncertain-pole': ({ pole, uncertainty }, plant) =>
    `${LOOP} cannot be shown to be stable: its pole ${at(pole, plant)} is uncertain by ${formatNumber(uncertainty, 2)}.`,
  'unstable-mode-kept': ({ mode }, plant) =>
    `${LOOP} is not stable, because the pole ${at(mode, plant)} is left where it is. Give it a target too, if it can be moved.`,
  'unstable-target': unstableTarget,
  'pole-left-behind': ({ pole }, plant) =>
    `${LOOP} is not stable: it still has a pole ${at(pole, plant)}, which the search for modes did not account for. Try another --subspace or --seed.`,
  'margin-missed': ({ pole, margin, isCertain }, plant) =>
    `The pole ${at(pole, plant, 6)} ${isCertain ? 'does not' : 'cannot be shown to'} keep the margin ${formatNumber(margin)}.`,
  'damping-missed': ({ pole, damping, asked }, plant) =>
    `The pole ${at(pole, plant, 6)} has a damping ratio of ${formatNumber(damping)}, below the ${asked} that was asked for.`,

  'high-gain': ({ norm, ratio }) =>
    `The gain is very large (norm ${formatNumber(norm, 2)}): the feedback is ${formatNumber(ratio, 1)} times the size of the plant and its poles, and amplifies sensor noise and model errors as much.`,
  'needs-digits': needsDigits,
  'eig-disagrees': eigDisagrees,

  'off-optimum': ({ error, of }) =>
    `The gain is up to ${formatPercent(error)} from ${of === 'weights' ? 'the optimum of these weights' : 'the one of least effort'}.`,
  'optimum-unchecked': ({ of }) =>
    of === 'weights'
      ? 'The gain could not be shown to be optimal, since its loop is unstable or too sensitive to be evaluated.'
      : 'The gain could not be shown to be the one of least effort: the selected modes are too sensitive.',
  'saddle-point': ({ indefinite }) =>
    `The gain is that of the stabilizing solution, but R + B'XB is indefinite there, so it is a saddle point of the cost and no minimum. ${indefinite}.`,
  'poorly-conditioned': ({ ratio }) =>
    `The poles are placed, but the search for insensitive ones fell short: other eigenvectors are ${formatNumber(ratio, 2)} times better. Try another --seed.`,
  'partial-weights': partialWeights,
  'unweighted-mode': unweightedMode,

  'own-gain-outside': ({ name, share, isUnweighted }) =>
    `${name} is not the optimal gain of the file's weights as Polewright gives it: ${formatPercent(share)} of it acts on ${isUnweighted ? 'a motion that the weights do not see' : 'algebraic states'}.`,
  'own-gain-unchecked': ({ name }) =>
    `${name} could not be compared with the optimum of the file's weights: its cost is not finite, or they have no optimum.`,
  'own-gain-off-optimum': ({ name, error, excessCost }) =>
    `${name} is not the optimum of the file's weights: it differs by ${formatPercent(error)}, and its cost is ${formatPercent(excessCost)} higher.`,
};

const sentenceFor = <Kind extends keyof Causes>(cause: { kind: Kind } & Causes[Kind], plant: Subject): string =>
  SENTENCES[cause.kind](cause, plant);

export function worded(fault: Fault, plant: Subject): Finding {
  if (!('cause' in fault)) return fault;
  const { code, severity, cause, ...details } = fault;
  return { code, severity, message: sentenceFor(cause, plant), ...details };
}
