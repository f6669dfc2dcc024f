import type { Finding, Replacement, SourceRange } from '../../../contract/findings';
import type { RequestOptions } from '../../../contract/options';
import type { Dependents, GoalRole, ScriptVariable } from '../../../contract/script-sites';
import type { FoundSystem } from '../../../contract/source';
import { toDense } from '../../../linalg/sparse/matrix';
import { overriddenRoles, sameTargets } from './recorded-options';
import { byStart, lineName } from './text-edits';

// What an edit leaves behind in a script: values of the old design, and parameters that no longer set anything.

/** More would fill a notification. Each has its underline all the same. */
const MOST_NAMED = 3;

function listed(words: string[]): string {
  const all = [...new Set(words)];
  const shown = all.length > MOST_NAMED + 1 ? [...all.slice(0, MOST_NAMED), `${all.length - MOST_NAMED} more`] : all;
  return new Intl.ListFormat('en-GB').format(shown);
}

const namesOf = (variables: ScriptVariable[]): string[] => [...new Set(variables.map(({ name }) => name))];

const placesOf = (variables: ScriptVariable[]): string =>
  listed(
    variables
      .flatMap(({ uses }) => uses)
      .sort((a, b) => byStart(a.range, b.range))
      .map(({ range, sets }) => (sets ? `${lineName(range)} (${sets})` : lineName(range))),
  );

const goalWord = (roles: readonly GoalRole[]): string => (roles[0] === 'poles' ? 'targets' : 'weights');

/** The parts of the call's goal that differ from what the inserted gain was designed for. */
function outdatedRoles(system: FoundSystem, options: RequestOptions): GoalRole[] {
  return overriddenRoles(system, options).filter((role) => {
    if (role === 'poles') return !(system.poles && options.poles && sameTargets(system.poles, options.poles));
    const [weight, tuned] = [system[role], options.weights?.[role]];
    if (!weight || tuned?.length !== weight.rows) return true;
    const { rows, data } = toDense(weight);
    return tuned.some((entry, k) => entry !== data[k * (rows + 1)]);
  });
}

function outdated(system: FoundSystem): { what: string; inputs: ScriptVariable[] } | undefined {
  const { comment, gainFate } = system;
  const roles = comment && gainFate?.dependents ? outdatedRoles(system, comment.options) : [];
  if (roles.length === 0) return undefined;
  const inputs = roles.flatMap((role) => gainFate?.dependents?.goal[role] ?? []).filter(({ uses }) => uses.length > 0);
  return { what: goalWord(roles), inputs };
}

/** For a system with an inserted gain: what the script still makes of the design that this gain has replaced. */
export function staleValueNotes(system: FoundSystem): string[] {
  const [old, dependents] = [outdated(system), system.gainFate?.dependents];
  if (!old || !dependents) return [];
  const { results, otherResultsAt } = dependents;
  const names = results.length > 0 ? ` (${listed(namesOf(results))})` : '';
  const places = placesOf(results) || (otherResultsAt && lineName(otherResultsAt));
  return [
    old.inputs.length > 0 &&
      `The script still uses the old ${old.what}, through ${listed(namesOf(old.inputs))}, in ${placesOf(old.inputs)}.`,
    Boolean(names || places) &&
      `The other results of ${system.call?.name}${names}${places ? `, used in ${places},` : ''} are still for its own design.`,
  ].filter((note) => typeof note === 'string');
}

/**
 * The same, at each statement. A value that is made of the targets or of a result is a warning, since it belongs to
 * another loop. A display, a cost with the old weights, or a use of a mere parameter may be meant.
 */
export function staleValueFindings(system: FoundSystem): Finding[] {
  const { comment, gainFate, call } = system;
  const old = outdated(system);
  if (!old || !comment?.gainStatement || !gainFate?.dependents) return [];
  const gain = `the gain inserted in ${lineName(comment.gainStatement)}`;
  const related = [{ message: 'The inserted gain is here.', range: comment.gainStatement }];
  const at = ({ name, uses }: ScriptVariable, origin: string, isSerious: boolean): Finding[] =>
    uses.map(({ range, sets }) => ({
      code: 'overridden-goal',
      severity: sets && isSerious ? 'warning' : 'info',
      message: `${sets ? `${sets} is made of` : 'This uses'} ${name}, ${origin}, and does not follow ${gain}.`,
      range,
      related,
    }));
  const findings = [
    ...gainFate.dependents.results.flatMap((each) => at(each, `a result of ${call?.name} for its own design`, true)),
    ...old.inputs.flatMap((each) =>
      at(each, `which sets the old ${old.what}`, old.what === 'targets' && each.isArgument === true),
    ),
  ].sort((a, b) => Number(b.severity === 'warning') - Number(a.severity === 'warning'));
  const place = ({ range }: Finding): string => JSON.stringify(range);
  return findings.filter((finding, k) => findings.findIndex((other) => place(other) === place(finding)) === k);
}

/** Where the script goes on to round, limit or scale the gain, its loop is not the panel's. */
export const changedGainNotes = ({ gainChanges = [] }: FoundSystem): string[] =>
  gainChanges.map(({ range, what }) => `But ${lineName(range)} ${what}. The panel shows the gain before that.`);

export function rivalNotes(dependents: Dependents | undefined): string[] {
  if (!dependents?.rival) return [];
  const { name, range, isAlternative } = dependents.rival;
  const when = isAlternative
    ? 'on another branch, and this gain then does not count'
    : 'anew if its test of the gain holds';
  return [`But ${lineName(range)} sets ${name} ${when}.`];
}

const isWithin = (outer: SourceRange, inner: SourceRange): boolean =>
  byStart(outer, inner) <= 0 && byStart(inner, { ...outer, start: outer.end }) <= 0;

/** The lines, other than `known`, that get another value since these edits of one part of the goal change a variable. */
export function sharedVariableNotes(
  [old, edited]: FoundSystem[],
  role: GoalRole,
  edits: Replacement[],
  known: SourceRange[],
): string[] {
  const before = old.sites?.dependents?.goal[role] ?? [];
  const isEdited = ({ setAt }: ScriptVariable): boolean =>
    setAt.some((statement) => edits.some(({ range }) => isWithin(statement, range)));
  const [argument, second] = before.filter(({ isArgument }) => isArgument);
  const isOutside = edits.some(({ range }) => !old.range || !isWithin(old.range, range));
  const names = namesOf(before.filter((each) => isEdited(each) || (each === argument && !second && isOutside)));
  const changed = (edited.sites?.dependents?.goal[role] ?? [])
    .filter(({ name }) => names.includes(name))
    .map((each) => ({ ...each, uses: each.uses.filter(({ range }) => !known.some((call) => isWithin(range, call))) }))
    .filter(({ uses }) => uses.length > 0);
  const shared = namesOf(changed);
  if (shared.length === 0) return [];
  return [`The new ${listed(shared)} also ${shared.length === 1 ? 'goes' : 'go'} into ${placesOf(changed)}.`];
}

/** The variables that set a part of the goal before an update, and do not after it. */
export function idleParameterNotes(old: FoundSystem, edited: FoundSystem, roles: GoalRole[]): string[] {
  return roles.flatMap((role) => {
    const kept = namesOf(edited.sites?.dependents?.goal[role] ?? []);
    const idle = (old.sites?.dependents?.goal[role] ?? []).filter(({ name }) => !kept.includes(name));
    const names = namesOf(idle);
    if (names.length === 0) return [];
    const [verb, them] = names.length === 1 ? ['sets', 'it'] : ['set', 'them'];
    const what = role === 'poles' ? 'the targets' : role === names[0] ? `the call's ${role}` : role;
    const uses = placesOf(idle);
    const rest = uses ? ` The script still uses ${them} in ${uses}.` : '';
    return `${listed(names)} no longer ${verb} ${what}, since numbers now stand there.${rest}`;
  });
}
