import { dirname, resolve } from 'node:path';
import { Refusal } from '../contract/findings';
import { labelsAmong } from '../contract/labels';
import type { RequestOptions } from '../contract/options';
import type { Role } from '../contract/plant';
import type { FoundSystem, Language, Reading, Source } from '../contract/source';
import { systemsByName } from './by-name';
import { readBytes, readCodeText } from './files';
import { isNotebook, languageOf } from './languages';
import { loadSupplied } from './supplied';
import { findingOf, finishSecondOrder, type Parts, setParts, setSampleTime } from './system';
import { decodeText } from './text';

type Found = Pick<Reading, 'systems' | 'findings'> & Partial<Reading>;

async function textOf({ path, text }: Source): Promise<string> {
  return text ?? decodeText(await readBytes(path));
}

async function readParts({ neighbours }: Source, options: RequestOptions): Promise<Parts> {
  const [path] = Object.values(options.with ?? {});
  if (path === undefined || neighbours) return loadSupplied(options);
  throw new Refusal('unresolved-value', `${path} is not read, since other files are read only in a trusted workspace.`);
}

function replaceParts(system: FoundSystem, parts: Parts): void {
  system.findings = system.findings.filter(({ role }) => !role || !parts[role]);
  setParts(system, parts);
  const { labels } = system.plant;
  // The names were those of the parts that are replaced.
  if (!labels || !(parts.A ?? parts.B ?? parts.C)) return;
  const { states, inputs, outputs } = labels;
  system.plant.labels = labelsAmong({
    states: !parts.A && states,
    inputs: !parts.B && inputs,
    outputs: !parts.C && outputs,
  });
}

/** Which of an observer's gains a file is to give, where it holds both. */
const formOf = ({ comment, call }: FoundSystem, options: RequestOptions): RequestOptions['form'] =>
  options.observer === false ? undefined : (options.form ?? comment?.options.form ?? call?.form);

/** A comment line names its files from the script's folder. The request's own `with` wins over it. */
async function applyCommentFiles(
  system: FoundSystem,
  source: Source,
  options: RequestOptions,
  dependencies: string[],
): Promise<void> {
  const { comment } = system;
  const named = Object.entries(comment?.options.with ?? {}).filter(([role]) => !options.with?.[role as Role]);
  if (!comment || named.length === 0) return;
  const paths = Object.fromEntries(named.map(([role, path]) => [role, resolve(dirname(source.path), path)]));
  if (source.neighbours) dependencies.push(...Object.values(paths));
  try {
    const vars = { ...comment.options.vars, ...options.vars };
    replaceParts(
      system,
      await readParts(source, { ...comment.options, form: formOf(system, options), vars, with: paths }),
    );
  } catch (error) {
    const finding = findingOf(error);
    system.findings.push({ ...finding, range: finding.range ?? comment.range });
  }
}

async function readCode(source: Source, language: Language | undefined, options: RequestOptions): Promise<Reading> {
  if (source.cells || language === undefined || language === 'json') {
    const { readNotebook } = await import('./script/notebook');
    return readNotebook(source.cells ? source : { ...source, text: await textOf(source) }, options);
  }
  const text = source.text ?? (await readCodeText(source.path));
  return (await import('./script/read-script')).readScript({ ...source, text }, language, options);
}

async function readFormat(source: Source, options: RequestOptions, supplied: Parts): Promise<Found> {
  const language = isNotebook(source.path) ? undefined : (source.language ?? languageOf(source.path));
  if (source.cells || isNotebook(source.path) || (language && language !== 'json')) {
    // A name given for a role that comes from another file is a variable of that file.
    const vars = Object.entries(options.vars ?? {}).filter(([role]) => !supplied[role as Role]);
    const reading = await readCode(source, language, { ...options, vars: options.vars && Object.fromEntries(vars) });
    for (const system of reading.systems) {
      const form = formOf(system, options);
      replaceParts(
        system,
        supplied.K && form !== options.form ? await readParts(source, { ...options, form }) : supplied,
      );
      await applyCommentFiles(system, source, options, reading.dependencies);
    }
    return reading;
  }
  if (language === 'json') {
    const text = await textOf(source);
    return (await import('./json/model')).readJsonModel(source, text, options, supplied);
  }
  const bytes = source.text === undefined ? await readBytes(source.path) : Buffer.from(source.text);
  const { parseVariables } = await import('./data/formats');
  return systemsByName(await parseVariables(bytes, source.path), options, { supplied });
}

async function readStored(source: Source, options: RequestOptions): Promise<Found | undefined> {
  if (!source.isForRanks || !source.neighbours || source.text !== undefined || source.cells) return undefined;
  const system = await (await import('./stored-plant')).readStoredPlant(source.path, options);
  return system && { systems: [system], findings: [] };
}

/** The systems in a file or an open document. Bad input comes back as findings; only a fault of ours is thrown. */
export async function readSource(source: Source, options: RequestOptions): Promise<Reading> {
  const language = source.language ?? languageOf(source.path) ?? null;
  const files = source.neighbours ? Object.values(options.with ?? {}).map((path) => resolve(path)) : [];
  try {
    const found =
      (await readStored(source, options)) ?? (await readFormat(source, options, await readParts(source, options)));
    for (const system of found.systems) {
      const sampleTime = options.sampleTime ?? system.comment?.options.sampleTime;
      if (sampleTime !== undefined) setSampleTime(system, sampleTime);
      const named = labelsAmong({ ...system.comment?.options.labels, ...options.labels });
      if (Object.keys(named).length > 0) system.plant.labels = { ...system.plant.labels, ...named };
    }
    const faults = found.systems.map(finishSecondOrder);
    found.systems = found.systems.filter((_, index) => faults[index].length === 0);
    found.findings = [...found.findings, ...faults.flat()];
    return { language, ...found, dependencies: [...new Set([...files, ...(found.dependencies ?? [])])] };
  } catch (error) {
    return { language, systems: [], findings: [findingOf(error)], dependencies: files };
  }
}
