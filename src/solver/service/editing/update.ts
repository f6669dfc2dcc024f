import type { Replacement } from '../../../contract/findings';
import type { RequestOptions } from '../../../contract/options';
import { WEIGHT_ROLES, type WeightRole } from '../../../contract/plant';
import { designName, type FoundSystem, type Reading } from '../../../contract/source';
import { optionsForPlant } from '../../../control/plant/request';
import { frobeniusNorm, subtract } from '../../../linalg/dense/matrix';
import { toDense } from '../../../linalg/sparse/matrix';
import { commentLine } from '../../../notation/comment-line';
import { formatOptionLine } from '../../../notation/option-words';
import type { ScriptEdit } from '../../protocol';
import { resolveOptions, withoutGoal } from '../options';
import { isFilesOwnDesign, ownGainFindings, SAME_GAIN } from '../own-gain';
import { sameMatrix } from '../sources';
import { canDoWithout, type DesignedScript, earlierGain, hasSamePlant, readAgain } from './designed-script';
import { changedGainNotes, idleParameterNotes, rivalNotes, sharedVariableNotes } from './leftovers';
import { sameTargets } from './recorded-options';
import { rewrites } from './rewrites';
import { byStart, lineName, removal, withEdits } from './text-edits';
import { type Change, sameEntries, wantedGoal } from './wanted-goal';

const refuse = (reason: string): ScriptEdit => ({ refusal: `The script was not updated, because ${reason}.` });

/** Calls whose first result is the Riccati solution, from which the script makes its gain. */
const RICCATI_CALL = /are[cd]?$|riccati/i;

const ROLE_WORDS = { poles: 'targets', Q: 'weight Q', R: 'weight R', N: 'cross weight N' };

/** The formula of a gain has R and N in it too. */
const entersFormula = (changes: Change[]): boolean => changes.some(({ role }) => role === 'R' || role === 'N');

/** Whether the call has the values of these changes, and those that it had for the rest. */
function hasGoal(system: FoundSystem, old: FoundSystem, changes: Change[]): boolean {
  const targets = changes.find((change) => change.role === 'poles')?.to ?? old.poles;
  const hasWeight = (role: WeightRole): boolean => {
    const [change, weight] = [changes.find((each) => each.role === role), system[role]];
    if (!change || change.role === 'poles') return sameMatrix(weight, old[role]);
    return weight !== undefined && sameEntries(toDense(weight), change.effective);
  };
  return sameTargets(system.poles ?? [], targets ?? []) && WEIGHT_ROLES.every(hasWeight);
}

/** Whether each variable that held the gain still does. A formula with the old R in it no longer would. */
function keepsVariables({ sites }: FoundSystem, old: FoundSystem): boolean {
  const [best] = old.sites?.variables ?? [];
  const isSame = ({ name, negated, transposed }: typeof best): boolean =>
    name === best.name && negated === best.negated && transposed === best.transposed;
  return !best || !!sites?.variables.some(isSame);
}

/** Takes out whatever would still win over the call: an inserted gain, and the goal of a comment line. */
function clearing({ source, system, report, style }: DesignedScript): Replacement[] | string {
  const earlier = earlierGain(system, report.observer);
  if (earlier && !canDoWithout(system))
    return `it uses ${earlier.name}, which only the gain inserted below ${lineName(earlier.range)} sets`;
  const lines = (system.sites?.plainComments ?? []).flatMap(({ options, range }) => {
    const rest: RequestOptions = { ...withoutGoal(options), margin: undefined };
    const isOtherKind = (options.observer ?? system.call?.observer ?? false) !== report.observer;
    if (isOtherKind || formatOptionLine(rest) === formatOptionLine(options)) return [];
    const isEmpty = formatOptionLine({ ...rest, system: undefined }) === '';
    return isEmpty ? removal(source, range) : { range, text: commentLine(style.language, rest) };
  });
  return earlier ? [...lines, removal(source, earlier.range)] : lines;
}

/** The first rewrite after which the call has the last of these changes too, or why there is none. */
async function rewritten(
  script: DesignedScript,
  done: Replacement[],
  changes: Change[],
): Promise<Replacement[] | string> {
  const { source, system, style } = script;
  const change = changes[changes.length - 1];
  const what = ROLE_WORDS[change.role];
  let reason = `no way was found to write the ${what} that changes nothing else in this design`;
  for (const site of system.sites?.goal[change.role] ?? []) {
    for (const edits of rewrites(source, site, change, style)) {
      if (edits.some(({ range }) => done.some((edit) => edit.text && byStart(edit.range, range) === 0))) continue;
      const edited = (await readAgain(script, withEdits(source, [...done, ...edits])))?.system;
      if (!edited || !hasGoal(edited, system, changes)) continue;
      if (keepsVariables(edited, system)) return edits;
      reason = `its formula for ${system.sites?.variables[0].name} would not follow the new ${what}`;
    }
  }
  return reason;
}

/** The other designs of the file that are made of what was rewritten. */
function followers({ reading, chosen }: DesignedScript, { systems }: Reading): FoundSystem[] {
  const differs = (old: FoundSystem, now: FoundSystem): boolean => !hasSamePlant(old, now) || !hasGoal(now, old, []);
  return reading.systems.flatMap((old, k) => (k !== chosen && differs(old, systems[k]) ? systems[k] : []));
}

/** What else the update has done to the script. `steps` are the edits of each change. */
function notesOn(
  script: DesignedScript,
  edited: { reading: Reading; system: FoundSystem },
  changes: Change[],
  steps: Replacement[][],
): string[] {
  const { system } = edited;
  const { dependents, discardedAt } = system.sites ?? {};
  const roles = changes.map(({ role }) => role);
  const formula = entersFormula(changes) ? dependents?.formulaWithoutR : undefined;
  const others = followers(script, edited.reading);
  const calls = others.flatMap(({ range }) => range ?? []);
  const nameOf = (other: FoundSystem): string =>
    designName(other) + (designName(other) === designName(system) && other.range ? ` in ${lineName(other.range)}` : '');
  const replaced = discardedAt
    ? [`But ${lineName(discardedAt)} may replace this gain before anything uses it.`]
    : [...changedGainNotes(system), ...rivalNotes(dependents)];
  return [
    ...replaced,
    formula &&
      `If ${lineName(formula)} makes a gain of the Riccati solution, check that its formula has the new R in it.`,
    ...idleParameterNotes(script.system, system, roles),
    ...roles.flatMap((role, k) => sharedVariableNotes([script.system, system], role, steps[k], calls)),
    others.length > 0 && `This also changes the design of ${others.map(nameOf).join(' and of ')}.`,
  ].filter((note) => typeof note === 'string');
}

/** Whether the call of the edited script, with no option from anywhere else, gives the designed gain. */
function givesGain(
  { source, study, report, options: { threshold, maxModes } }: DesignedScript,
  system: FoundSystem,
): boolean {
  const { design } = resolveOptions(system, { source, options: {}, defaults: { threshold, maxModes } });
  if (!isFilesOwnDesign(system, design)) return false;
  const own = study.design(optionsForPlant({ ...design, metrics: 'quick' }, system.plant));
  const hasOtherFormula = ownGainFindings(system, design, own).some(({ severity }) => severity !== 'info');
  // A filter's weights give both forms of its gain, whichever the panel shows.
  const [found, wanted] = [own, report].map(({ predictorGain, gain }) => predictorGain ?? gain);
  if (!found || !wanted || hasOtherFormula) return false;
  return frobeniusNorm(subtract(found, wanted)) <= SAME_GAIN * frobeniusNorm(wanted);
}

/** Rewrites the targets or the weights of the script's own call, and reads the script again after each. */
export async function update(script: DesignedScript): Promise<ScriptEdit> {
  const { source, system, options, report } = script;
  const { call, sites } = system;
  const wanted = wantedGoal(system, options, report);
  if ('obstacle' in wanted) return refuse(wanted.obstacle);
  const edits = clearing(script);
  if (typeof edits === 'string') return refuse(edits);
  const changes = wanted.changes.filter((change) => change.role !== 'poles' || !sameTargets(change.from, change.to));
  // With no variable to look at, there is no telling that it follows.
  const hiddenFormula = sites?.variables.length === 0 ? sites.dependents?.otherResultsAt : undefined;
  if (hiddenFormula && changes.some(({ role }) => role !== 'Q'))
    return refuse(`the formula in ${lineName(hiddenFormula)} cannot be checked against the new weights`);
  if (entersFormula(changes) && sites?.variables.length === 0 && RICCATI_CALL.test(call?.name ?? ''))
    return refuse('no variable holds its gain, so its formula cannot be checked against the new weights');

  const steps: Replacement[][] = [];
  for (let count = 1; count <= changes.length; count++) {
    const step = await rewritten(script, edits, changes.slice(0, count));
    if (typeof step === 'string') return refuse(step);
    edits.push(...step);
    steps.push(step);
  }
  const edited = await readAgain(script, withEdits(source, edits));
  if (!edited || !givesGain(script, edited.system)) return refuse('it would then compute another gain than this one');
  const first = edits.map(({ range }) => range).sort(byStart)[0] ?? system.range;
  return { edits, shown: { ...first, end: first.start }, notes: notesOn(script, edited, changes, steps) };
}
