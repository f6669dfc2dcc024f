import type { Finding } from '../../../contract/findings';
import type { ObserverForm } from '../../../contract/options';
import type { FoundSystem } from '../../../contract/source';
import { isSparse } from '../../../linalg/sparse/matrix';
import type { Machine } from '../evaluator/machine';
import { cellOf } from '../evaluator/provenance';
import type { Scope } from '../evaluator/store';
import { glance } from '../evaluator/values';
import { densified } from '../library/sparse';
import { fromDense, realPart, sameTensor, type Tensor, transposed } from '../library/tensor';
import type { Pass, Script } from '../pass';
import { excerpt, rangeOf, type Span } from '../syntax/text';
import { descendants, type Expression, lastWord, type StatementOf } from '../syntax/tree';
import { contextOf } from './context';
import { distanceUpToSign, SAME_GAIN, shapedAs } from './helper-checks';
import { filterGain, solveDesign } from './results';
import { callersOf, numericOf, sameRoute, type CallRecord } from './call-record';
import { firstChange, type GainChange, isUsed, type KeptGain } from './kept-gains';
import type { FileSystems } from './survey-calls';

/** An assignment of something that is made of a Riccati call's result. */
export interface Formula {
  target: Expression;
  isNamedAsGain: boolean;
  /** The calls that led to the assignment, and those that led to the Riccati call. */
  callers: Span[];
  route: Span[];
  /** Known after the pass that solves the call. */
  value?: Tensor | null;
}

/** A gain follows its Riccati call closely; what comes later is a simulation. */
const MOST_FORMULAS = 64;

const GAIN_NAME = /^_?([KL]\w{0,12}|k|\w*[gG]ain\w*)$/;
/** These name other products as often as gains, so they count only where something is inverted. */
const SHARED_NAME = /^_?[FGM]\w{0,12}$/;
const INVERTS = /inv|solve|lstsq|[\\/]|\^\(?-1|\.I\b/;
const FEEDBACK_NAME = /^_?([Kk](_?(lqr|LQR|fb|opt|ack\w*|[cd]|\d))?|gain)$/;

function isNamedAsGain(target: Expression, { unit, from, to }: Expression): boolean {
  const name = lastWord(target) ?? '';
  return GAIN_NAME.test(name) || (SHARED_NAME.test(name) && INVERTS.test(unit.text.slice(from, to)));
}

/** After an assignment: the first pass records the formulas, and the eager pass takes their first values. */
export function traceFormulas(machine: Machine, { targets, value }: StatementOf<'assign'>, formulas: Formula[]): void {
  const { solutions, eager } = contextOf(machine);
  if (solutions.size === 0) return;
  for (const target of targets.flatMap((each) => (each.kind === 'list' ? each.items : each))) {
    const content = cellOf(machine.scope, target)?.content;
    if (!content) continue;
    const isHere = (formula: Formula): boolean =>
      formula.target === target && sameRoute(formula.callers, callersOf(machine));
    if (eager) {
      const formula = formulas.find((each) => each.value === undefined && isHere(each));
      if (!formula || ![...solutions.values()].some(({ route }) => sameRoute(route, formula.route))) continue;
      const array = glance(content);
      formula.value = array.kind === 'tensor' ? { ...array, re: array.re.slice() } : null;
      continue;
    }
    const route = content.kind === 'unknown' ? solutions.get(content.at)?.route : undefined;
    if (route && route[0] !== value && formulas.length < MOST_FORMULAS && !formulas.some(isHere))
      formulas.push({ target, isNamedAsGain: isNamedAsGain(target, value), callers: callersOf(machine), route });
  }
}

/** The call's gain, and for a discrete Kalman filter both of its forms. */
interface Solution {
  X?: Tensor;
  predictor: Tensor;
  filter?: Tensor;
}

function solutionOf(machine: Machine, system: FoundSystem, record: CallRecord): Solution {
  const solved = solveDesign(machine, record);
  const [gain, X] = [fromDense(solved.gain), solved.X && fromDense(solved.X)];
  const { C, R, E } = record.operands;
  if (!record.observer) return { X, predictor: gain };
  const filter =
    system.discrete && X && C && R && !E ? filterGain(X, densified(numericOf(C)), numericOf(R)) : undefined;
  return { X, predictor: transposed(gain), filter };
}

const formNote = (target: Expression, record: CallRecord, severity: Finding['severity'], message: string): Finding => ({
  code: 'gain-differs',
  severity,
  message,
  range: rangeOf(target.unit.place.neighbour ? record.at : target),
});

const FORMS = { predictor: "predictor's gain L", filter: "filter's gain M" };

/**
 * Gives the system the formulas that have the size of its gain, with those that are named as gains first. A discrete
 * observer takes the form that they have. If the file uses the gain that the call returns, that stands.
 */
function compareFormulas(
  formulas: Formula[],
  system: FoundSystem,
  record: CallRecord,
  solution: Solution,
  usesResult: boolean,
): void {
  const { X, predictor, filter } = solution;
  const candidates = formulas.flatMap((formula) => {
    const { value } = formula;
    if (!value || (X && sameTensor(value, X))) return [];
    // An observer's gain is often left as the dual problem's.
    const forms = record.observer ? [value, transposed(value)] : [value];
    return forms.flatMap((M) => shapedAs(M, predictor.rows, predictor.cols) ?? []).map((M) => ({ formula, M }));
  });
  const named = candidates.filter(({ formula }) => formula.isNamedAsGain);
  if (system.call && filter) {
    const stated = system.call.form ?? 'predictor';
    const other: ObserverForm = stated === 'filter' ? 'predictor' : 'filter';
    const nearest = (form: ObserverForm): number =>
      Math.min(...candidates.map(({ M }) => distanceUpToSign(M, { predictor, filter }[form])));
    // A script that forms L = A M has both, and then the call's own form stands.
    const isOther = nearest(other) <= SAME_GAIN && nearest(stated) > Math.max(nearest(other), 1e-9);
    const unread = formulas.find(({ isNamedAsGain, value }) => isNamedAsGain && !value);
    const choice = `This is the ${FORMS[stated]}; --form ${other} gives the ${FORMS[other]}, where L = AM.`;
    if (named.length > 0 && isOther && !usesResult) Object.assign(system.call, { form: other, resultName: undefined });
    else if (named.length > 0 && isOther) {
      const { target } = named[0].formula;
      system.findings.push(formNote(target, record, 'info', `The file computes both forms of the gain. ${choice}`));
    } else if (named.length === 0 && unread && !usesResult) {
      const message = `The file computes ${excerpt(unread.target)} by a formula that could not be evaluated, so its form is not known. ${choice}`;
      system.findings.push(formNote(unread.target, record, 'warning', message));
    }
  }
  if (named.length === 0 || usesResult) return;
  system.ownGains = [...named, ...candidates.filter((each) => !named.includes(each))].map(
    ({ formula: { target }, M }) => ({
      name: excerpt(target),
      gain: realPart(M),
      range: rangeOf(target.unit.place.neighbour ? record.at : target),
    }),
  );
}

/**
 * Gives each system the gains that the file computes for it by formulas of its own, and a finding if the file changes
 * the call's gain afterwards. `runEagerly` is called at most once.
 */
export function addOwnGains(
  { history, solver, layout }: Script,
  { systems, records }: Pick<FileSystems, 'systems' | 'records'>,
  runEagerly: () => Pass,
): void {
  let pass: Pass | undefined;
  for (const [system, record] of records) {
    const { ownGain, observer, at, name, route, caveat, returns = [] } = record;
    if (ownGain) {
      const gain = realPart(observer ? transposed(ownGain) : ownGain);
      system.ownGains = [{ name: system.call?.resultName ?? `The result of ${name}`, gain, range: rangeOf(at) }];
    }
    const formulas = history.formulas.filter((formula) => sameRoute(formula.route, route));
    const kept = history.keptGains.filter((gain) => sameRoute(gain.route, route));
    const hasFormula = formulas.some((formula) => formula.isNamedAsGain);
    // A statement that works out the gain from a Riccati solution is compared as a formula.
    const isFormula = hasFormula || returns[0] === 'X' || record.helper !== undefined;
    const changed = (system.K ? [] : kept)
      .map((gain) => ({
        ...gain,
        changes: gain.changes.filter((each) => !isFormula || gain.isFormula || each.statement !== gain.statement),
      }))
      .filter(({ changes, isFormula }) => changes.length > (isFormula ? 1 : 0));
    if (!solver || caveat || (!hasFormula && changed.length === 0)) continue;
    pass ??= runEagerly();
    let solution: Solution | undefined;
    try {
      solution = solutionOf(pass.machine, system, record);
    } catch (fault) {
      // Without a solution there is nothing to compare; the design itself says why. Only a fault of ours is thrown on.
      pass.machine.causeOf(fault, at);
    }
    const usesResult = returns[0] !== 'X' && kept.some((gain) => !gain.isFormula && isUsed(gain, layout));
    if (solution && hasFormula) compareFormulas(formulas, system, record, solution, usesResult);
    const size: [number, number] = observer ? [system.n, system.plant.C?.rows ?? 0] : [system.m, system.n];
    const gain =
      (system.call?.form === 'filter' && solution?.filter) || (ownGain && !observer ? ownGain : solution?.predictor);
    for (const each of changed) addChange(system, firstChange(each, layout, size, gain));
  }
  for (const system of systems) {
    const { K, comment } = system;
    const isOwn = ({ route, statement }: KeptGain): boolean =>
      route.length === 0 && JSON.stringify(rangeOf(statement)) === JSON.stringify(comment?.gainStatement);
    const inserted = history.keptGains.find(isOwn);
    if (!K || isSparse(K) || !inserted?.changes.length) continue;
    pass ??= runEagerly();
    addChange(system, firstChange(inserted, layout, [K.rows, K.cols], fromDense(K)));
  }
}

function addChange(system: FoundSystem, change: GainChange | undefined): void {
  if (!change) return;
  const { finding, what } = change;
  system.findings.push(finding);
  if (what && finding.range) (system.gainChanges ??= []).push({ range: finding.range, what });
}

/** For a system that no design call gives a gain: a note on the variable in which the file computes one itself. */
export function gainOffer(scope: Scope, { n, m, call, origins }: FoundSystem, hasHelper = false): Finding[] {
  if (call?.observer) return [];
  for (const [name, { content, provenance }] of scope.cells) {
    const { value: formula, definition } = provenance ?? {};
    if (!content || !formula || !definition || definition.unit.place.neighbour || !FEEDBACK_NAME.test(name)) continue;
    const value = glance(content);
    const names = [...descendants([formula])].flatMap((node) => (node.kind === 'name' ? node.name : []));
    // The size of a value that was left for later is not known, so its formula must show that it is about this plant.
    const isLeftForLater = value.kind === 'unknown' && value.postponedBy !== undefined;
    const fits =
      value.kind === 'tensor'
        ? n > 1 && shapedAs(value, m, n) !== undefined
        : isLeftForLater && (value.gain ? hasHelper : names.includes(origins.B?.name ?? ''));
    const isComputed = names.some((each) => /^(tensor|reference|closure)$/.test(scope.find(each)?.content?.kind ?? ''));
    if (!fits || !isComputed) continue;
    const message = `The file computes ${name} by a formula of its own. Check it with analyze --var K=${name}.`;
    const remedies = [{ kind: 'choose-variable', role: 'K', name } as const];
    return [{ code: 'gain-differs', severity: 'info', message, role: 'K', range: rangeOf(definition), remedies }];
  }
  return [];
}
