import type { Replacement } from '../../../contract/findings';
import type { RequestOptions } from '../../../contract/options';
import { WEIGHT_ROLES, type WeightRole } from '../../../contract/plant';
import type { ValueSite } from '../../../contract/script-sites';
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
import { changedGainNotes, idleParameterNotes, placesOf } from './leftovers';
import { sameTargets } from './recorded-options';
import { rewrites } from './rewrites';
import { byStart, lineName, removal, withEdits } from './text-edits';
import { type Change, sameEntries, wantedGoal } from './wanted-goal';

const refuse = (reason: string): ScriptEdit => ({ refusal: `The script was not updated, because ${reason}.` });

/** Calls whose first result is the Riccati solution, from which the script makes its gain. */
const RICCATI_CALL = /are[cd]?$|riccati/i;

const ROLE_WORDS = { poles: 'targets', Q: 'weight Q', R: 'weight R', N: 'cross weight N' };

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
): Promise<{ edits: Replacement[]; site: ValueSite } | string> {
  const { source, system, style } = script;
  const change = changes[changes.length - 1];
  const what = ROLE_WORDS[change.role];
  let reason = `no way was found to write the ${what} that changes nothing else in this design`;
  for (const site of system.sites?.goal[change.role] ?? []) {
    for (const edits of rewrites(source, site, change, style)) {
      if (edits.some(({ range }) => done.some((edit) => edit.text && byStart(edit.range, range) === 0))) continue;
      const edited = (await readAgain(script, withEdits(source, [...done, ...edits])))?.system;
      if (!edited || !hasGoal(edited, system, changes)) continue;
      if (keepsVariables(edited, system)) return { edits, site };
      reason = `its formula for ${system.sites?.variables[0].name} would not follow the new ${what}`;
    }
  }
  return reason;
}

/** The other designs of the file that are made of what was rewritten. */
function followers({ reading, chosen }: DesignedScript, { systems }: Reading): string[] {
  const differs = (old: FoundSystem, now: FoundSystem): boolean => !hasSamePlant(old, now) || !hasGoal(now, old, []);
  const changed = reading.systems.filter((old, k) => k !== chosen && differs(old, systems[k]));
  return changed.length > 0 ? [`This also changes the design of ${changed.map(designName).join(' and of ')}.`] : [];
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
  // The formula of a gain has R and N in it too. With no variable to look at, there is no telling that it follows.
  const hiddenFormula = sites?.variables.length === 0 ? sites.dependents?.otherResultsAt : undefined;
  const entersFormula = changes.some(({ role }) => role === 'R' || role === 'N');
  if (hiddenFormula && changes.some(({ role }) => role !== 'Q'))
    return refuse(`the formula in ${lineName(hiddenFormula)} cannot be checked against the new weights`);
  if (entersFormula && sites?.variables.length === 0 && RICCATI_CALL.test(call?.name ?? ''))
    return refuse('no variable holds its gain, so its formula cannot be checked against the new weights');

  const notes: string[] = [];
  for (let count = 1; count <= changes.length; count++) {
    const step = await rewritten(script, edits, changes.slice(0, count));
    if (typeof step === 'string') return refuse(step);
    edits.push(...step.edits);
    const { variable } = step.site.kind === 'parameter' ? step.site : {};
    if (variable?.uses.length) notes.push(`The new ${variable.name} also goes into ${placesOf([variable])}.`);
  }
  const edited = await readAgain(script, withEdits(source, edits));
  if (!edited || !givesGain(script, edited.system)) return refuse('it would then compute another gain than this one');
  const roles = changes.map(({ role }) => role);
  notes.push(...idleParameterNotes(system, edited.system, roles));
  const formula = entersFormula ? edited.system.sites?.dependents?.formulaWithoutR : undefined;
  if (formula)
    notes.push(
      `If ${lineName(formula)} makes a gain of the Riccati solution, check that its formula has the new R in it.`,
    );
  const discarded = edited.system.sites?.discardedAt;
  if (discarded) notes.push(`But ${lineName(discarded)} may replace this gain before anything uses it.`);
  else notes.push(...changedGainNotes(edited.system));
  const first = edits.map(({ range }) => range).sort(byStart)[0] ?? system.range;
  return { edits, shown: { ...first, end: first.start }, notes: [...notes, ...followers(script, edited.reading)] };
}
