import { mentionsControl } from '../../contract/control-words';
import type { Finding } from '../../contract/findings';
import { LIMITS } from '../../contract/limits';
import type { RequestOptions } from '../../contract/options';
import type { Reading, Source } from '../../contract/source';
import type { LoopGain, Variables } from '../variables';
import { addSites } from './editing/sites';
import { noteFindings } from './evaluator/notes';
import type { Rules, ScriptLanguage } from './evaluator/rules';
import { Neighbours } from './neighbours';
import { isStackOverflow, runPass, type Script } from './pass';
import { withRemedies } from './remedies';
import { SavedCalls } from './saved/saved-calls';
import { noHistory, settle } from './settle';
import { SymbolicLoader } from './symbolic/loading';
import { Unit } from './syntax/text';
import type { Statement } from './syntax/tree';
import { readComments } from './systems/comments';
import { dialectOf } from './systems/context';
import { namedValues, toData } from './systems/data-values';
import { Layout } from './systems/layout';
import { isLinearAlgebra } from './systems/linear-algebra';
import { loopGains } from './systems/loop-gains';
import { addOwnGains } from './systems/own-gains';
import { surveySystems } from './systems/survey';
import { withWrittenDesigns } from './written-designs';
import { Refusal } from '../../contract/findings';

const LOAD_RULES: Record<ScriptLanguage, () => Promise<{ rules: Rules }>> = {
  matlab: () => import('./matlab/rules'),
  python: () => import('./python/rules'),
  julia: () => import('./julia/rules'),
};

const OBJECTIVE_C = /^[ \t]{0,40}(#import ?[<"]|#include ?[<"]|@interface\b|@implementation\b|@protocol\b)/m;

/** Signs that a file without a design call is about a plant all the same. */
const CONTROL_TOPIC =
  /state.space|\b(lsim|bode|pzmap|ss2tf) ?\(|(import ([\w .,]{1,80}, ?)?|from )control\b|ControlSystems/i;

function unitsOf({ path, text = '', cells }: Source): Unit[] {
  const length = cells?.reduce((sum, cell) => sum + (cell.text?.length ?? 0), 0) ?? text.length;
  if (length > LIMITS.scriptBytes) {
    throw new Refusal(
      'limit-exceeded',
      `The code is past the limit of ${LIMITS.scriptBytes / 2 ** 20} MiB. Save the matrices to a data file.`,
    );
  }
  return (
    cells?.flatMap((cell, index) => (cell.text === null ? [] : new Unit(cell.text, path, { cell: index }))) ?? [
      new Unit(text, path),
    ]
  );
}

function parsed(rules: Rules, unit: Unit): Statement[] {
  try {
    return rules.parse(unit);
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    throw new Refusal('limit-exceeded', `${unit.path} has a chain of branches or operators that is too long to read.`);
  }
}

async function parseScript(
  source: Source,
  language: ScriptLanguage,
  units: Unit[],
  isAsked: boolean,
): Promise<{ script: Script; code: string; findings: Finding[] }> {
  const { rules } = await LOAD_RULES[language]();
  const programs = units.map((unit) => parsed(rules, unit));
  const saved = new SavedCalls(units, programs);
  const layout = new Layout(programs.flat());
  const { comments, findings } = readComments(units, layout);
  const start = { unit: units[0] ?? new Unit('', source.path), from: 0, to: 0 };
  const code = units.map((unit) => layout.codeIn(unit)).join('\n');
  const designCalls = layout.designCalls();
  const isControlCode =
    isAsked || comments.length > 0 || CONTROL_TOPIC.test(code) || designCalls.length > 0 || !!layout.brokenDesignCall();
  const isGlance = source.unprompted === true && !isControlCode;
  const symbolic = new SymbolicLoader(language);
  symbolic.notice(code);
  const reading = { dialect: dialectOf(units), solver: source.solver, history: noHistory(), symbolic };
  const parseNeighbour = (unit: Unit): Statement[] => (symbolic.notice(unit.text), parsed(rules, unit));
  const neighbours = new Neighbours(source, parseNeighbour, isGlance, saved);
  return {
    script: { rules, neighbours, programs, layout, comments, designCalls, isControlCode, isGlance, start, ...reading },
    code,
    findings,
  };
}

/** Reads the systems of a script, which is in `text` or `cells`, without running it. */
export async function readScript(source: Source, language: ScriptLanguage, options: RequestOptions): Promise<Reading> {
  const units = unitsOf(source);
  const text = units.map((unit) => unit.text).join('\n');
  const nothing: Reading = { language, systems: [], findings: [], dependencies: [] };
  const isAsked = Object.keys({ ...options.vars, ...options.with }).length > 0;
  if ((language === 'matlab' && OBJECTIVE_C.test(text)) || !(isAsked || mentionsControl(text))) return nothing;
  const { script, code, findings } = await parseScript(source, language, units, isAsked);
  if (!isAsked && !mentionsControl(code)) return nothing;
  const { pass, result } = await settle(script, (each) => surveySystems(each, options));
  if (!pass.limit) addOwnGains(script, result, () => runPass(script, pass.machine.needed, 'eager'));
  if (!pass.limit && !script.isGlance) Object.assign(result, await withWrittenDesigns(pass, result, options));
  if (!pass.limit) addSites(pass, result, source, options);
  const dependencies = [...script.neighbours.dependencies];
  // Variables of an evaluation that was cut short are only part way to their values.
  const systems = result.systems
    .filter(({ call }) => call || !pass.limit)
    .filter((system) => !script.isGlance || !isLinearAlgebra(system, script.programs, text));
  const numpyAlias = language === 'python' && systems.length > 0 ? script.layout.numpyAlias() : undefined;
  if (numpyAlias) for (const system of systems) system.numpyAlias = numpyAlias;
  for (const system of systems) system.findings.push(...noteFindings(pass.machine));
  if (!pass.limit)
    findings.push(...result.findings.filter(({ code }) => !script.isGlance || code !== 'ambiguous-system'));
  else if (!script.isGlance) findings.push({ ...pass.limit, severity: systems.length > 0 ? 'warning' : 'error' });
  return withRemedies(pass, { language, systems, findings, dependencies });
}

/** The numbers that a script's variables hold when it ends. */
export async function scriptVariables(source: Source, language: ScriptLanguage): Promise<Variables> {
  const { script } = await parseScript(source, language, unitsOf(source), true);
  const { pass, result } = await settle({ ...script, comments: [] }, ({ machine, start }) => {
    const values = namedValues(machine, machine.top.scope, start, () => true);
    return { values, obstacles: [...values.values()].flatMap(({ value }) => (value.kind === 'unknown' ? value : [])) };
  });
  if (pass.limit) throw new Refusal(pass.limit.code, pass.limit.message);
  return new Map([...result.values].map(([name, part]) => [name, toData(name, part)]));
}

/** The gains of a script's own loop. Its design calls are solved only if a reference gain waits for them. */
export async function scriptLoopGains(source: Source, language: ScriptLanguage): Promise<LoopGain[]> {
  const { script } = await parseScript(source, language, unitsOf(source), true);
  const { pass, result } = await settle({ ...script, comments: [] }, loopGains);
  return pass.limit ? result.gains.map((gain) => ({ ...gain, value: undefined })) : result.gains;
}
