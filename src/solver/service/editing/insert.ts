import type { Replacement, SourceRange } from '../../../contract/findings';
import type { RequestOptions } from '../../../contract/options';
import type { FoundSystem } from '../../../contract/source';
import { toDense } from '../../../linalg/sparse/matrix';
import { commentLine } from '../../../notation/comment-line';
import { assignmentText, heldGain, matrixText } from '../../../writers/script-values';
import type { ScriptEdit } from '../../protocol';
import { sameMatrix } from '../sources';
import { type DesignedScript, earlierGain, readAgain } from './designed-script';
import { type GainPlace, gainPlaces } from './gain-places';
import { changedGainNotes, rivalNotes, staleValueNotes } from './leftovers';
import { digestOf, overriddenRoles, recordedOptions, sameTargets } from './recorded-options';
import { beforeEdits, byStart, codeInto, lineName, linesAbove, linesInto, removal, withEdits } from './text-edits';

/** The import that a Python statement at this place needs: NumPy's, if the file has none or has it only further down. */
function importFor({ source, style }: DesignedScript, { at }: GainPlace): string | undefined {
  if (style.language !== 'python') return undefined;
  if (style.numpy === undefined) return 'import numpy as np';
  if ('start' in at || at.indent !== '' || style.numpy === '') return undefined;
  const alias = style.numpy.slice(0, -1);
  const isKnown = linesAbove(source, at.range).some(
    (line) => /^[^#]*\bimport\b.*(numpy|\*)/.test(line) || line.includes(`${alias}.`),
  );
  return isKnown ? undefined : `import numpy${alias === 'numpy' ? '' : ` as ${alias}`}`;
}

function editsFor(script: DesignedScript, place: GainPlace, extras: RequestOptions): Replacement[] {
  const { source, system, stated, report, gain } = script;
  const { name, container, negated, transposed, at } = place;
  const style = { ...script.style, numpy: script.style.numpy ?? 'np.' };
  const needed = importFor(script, place);
  const recorded = recordedOptions(stated, report, name, source.path);
  const options = { ...recorded, ...extras, vars: { ...extras.vars, ...recorded.vars } };
  const isOwnGoal = system.poles && options.poles && sameTargets(system.poles, options.poles);
  const digest = isOwnGoal ? undefined : digestOf(system, overriddenRoles(system, options));
  // A design that is written out by hand is not read once a gain is inserted below it.
  const replaces = system.ownCall ? digest : (digest ?? system.comment?.notes?.replaces);
  const code = [
    ...(needed ? [needed] : []),
    commentLine(style.language, options, { negated, transposed, replaces }),
    assignmentText(name, matrixText(heldGain(gain, place), container, style), style),
  ].join('\n');
  if ('start' in at) return [codeInto(source, at, code)];
  const earlier = earlierGain(system, report.observer);
  const [added, removed] = [linesInto(at, code), earlier && removal(source, earlier.range)];
  if (removed && byStart(removed.range, added.range) === 0) return [{ ...removed, text: added.text }];
  return removed ? [removed, added] : [added];
}

/** Whether the edited script has the designed gain for this system, to the last bit, and the weights to check it by. */
function holdsGain(edited: FoundSystem, { gain, report, options }: DesignedScript, { name }: GainPlace): boolean {
  const { K, comment } = edited;
  const isKept = (role: 'Q' | 'R'): boolean => !options[role] || sameMatrix(edited[role], options[role]);
  if (!K || !comment?.gainStatement || comment.options.vars?.K !== name) return false;
  if (report.method === 'lqr' && !(isKept('Q') && isKept('R'))) return false;
  const held = toDense(K);
  return held.rows === gain.rows && held.cols === gain.cols && held.data.every((entry, k) => entry === gain.data[k]);
}

/** Lines are named as they are before the edit, which is then not made. */
function faultOf({ gainFate: fate, call }: FoundSystem, name: string, edits: Replacement[]): string | undefined {
  if (!fate) return 'the script is too long to follow';
  const line = (range: SourceRange): string => lineName(beforeEdits(range, edits));
  if (!fate.isReached) return 'the script does not get that far';
  if (fate.overwrittenAt && !fate.isUsed) return `${line(fate.overwrittenAt)} sets ${name} again before it is used`;
  return fate.bypassedAt && `${line(fate.bypassedAt)} would still use the gain that ${call?.name} returns`;
}

function notesOn(
  { system, report }: DesignedScript,
  { name, isNew, isIterated }: GainPlace,
  edited: FoundSystem,
): string[] {
  const { overwrittenAt, isUsed } = edited.gainFate ?? {};
  const hasOwnGain = system.call?.kind !== 'model' && system.call?.observer === report.observer;
  return [
    isNew &&
      !isUsed &&
      (hasOwnGain || /_gain/.test(name)) &&
      `It is called ${name}, which the script does not use yet.`,
    isIterated && !isUsed && `It stands below the loop that computes ${name}, where nothing uses it yet.`,
    overwrittenAt && `It holds until ${lineName(overwrittenAt)}, which sets ${name} again.`,
    ...(overwrittenAt ? [] : rivalNotes(edited.gainFate?.dependents)),
    ...changedGainNotes(edited),
    ...staleValueNotes(edited),
  ].filter((note) => typeof note === 'string');
}

/**
 * What the comment line may have to say as well, the least first: the system's number, and the time domain and the
 * weights that only the file's own gain showed.
 */
function extraOptions({ chosen, system: { plant, origins }, report }: DesignedScript): RequestOptions[] {
  const sampleTime = plant.discrete ? (plant.sampleTime ?? -1) : 0;
  const extras = [
    ...(chosen > 0 ? [{ system: chosen + 1 }] : []),
    { sampleTime },
    ...(report.method === 'lqr' && origins.Q && origins.R ? [{ vars: { Q: origins.Q.name, R: origins.R.name } }] : []),
  ];
  return extras.reduce<RequestOptions[]>((all, extra) => [...all, ...all.map((each) => ({ ...each, ...extra }))], [{}]);
}

/** The first of the places from which the edited script, read again, takes this gain and no other. */
export async function insertion(script: DesignedScript): Promise<ScriptEdit> {
  const { source, system } = script;
  const faults: string[] = [];
  for (const place of gainPlaces(script)) {
    for (const extras of extraOptions(script)) {
      const edits = editsFor(script, place, extras);
      const edited = (await readAgain(script, withEdits(source, edits)))?.system;
      if (!edited?.comment || !holdsGain(edited, script, place)) continue;
      const fault = faultOf(edited, place.name, edits);
      if (!fault) {
        const { start, cell } = edited.comment.range;
        return { edits, shown: { start, end: start, cell }, notes: notesOn(script, place, edited) };
      }
      faults.push(fault ?? '');
      break;
    }
  }
  const fixed = system.sites?.variables.find(({ slots }) => slots.length === 0);
  const reason =
    faults.at(0) ??
    (fixed && `${fixed.name} cannot be set again below ${lineName(fixed.range)} for this design alone`) ??
    'no line was found after which the whole plant is defined and the gain can be read back';
  return { refusal: `The gain was not inserted, because ${reason}.` };
}
