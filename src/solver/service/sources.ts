import { statSync } from 'node:fs';
import type { RequestOptions } from '../../contract/options';
import type { Plant } from '../../contract/plant';
import type { FoundSystem, Reading, Source } from '../../contract/source';
import { StoredStudy } from '../../control/stored-study';
import { PlantStudy } from '../../control/study';
import { type AnyMatrix, isSparse } from '../../linalg/sparse/matrix';
import { readSource } from '../../readers/read';
import { solveForScript } from './script-solver';

/** Sources that nobody releases, such as a library caller's, are dropped oldest first. */
const SOURCES_KEPT = 16;

interface Entry {
  request: string;
  fileStamps: string;
  reading: Reading;
  studies: PlantStudy[];
}

function stampOf(path: string): string {
  try {
    const { mtimeMs, ctimeMs, size } = statSync(path);
    return `${mtimeMs} ${ctimeMs} ${size}`;
  } catch {
    return 'absent';
  }
}

const isOnDisk = (source: Source): boolean => source.text === undefined && source.cells === undefined;
const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

export function sameMatrix(A: AnyMatrix | undefined, B: AnyMatrix | undefined): boolean {
  if (A === B) return true;
  if (!A || !B || A.rows !== B.rows || A.cols !== B.cols || isSparse(A) !== isSparse(B)) return false;
  const parts = (M: AnyMatrix): Buffer[] => (isSparse(M) ? [M.colStart, M.rowIndex, M.values] : [M.data]).map(bytesOf);
  const others = parts(B);
  return parts(A).every((part, index) => part.equals(others[index]));
}

export function samePlant(a: Plant, b: Plant): boolean {
  const description = ({ discrete, sampleTime, integrators, names, labels }: Plant): string =>
    JSON.stringify([discrete, sampleTime, integrators, names, labels]);
  // Of a stored plant only the headers are known, so it is the same only within one reading.
  return (
    a.stored === b.stored &&
    description(a) === description(b) &&
    (['A', 'B', 'C', 'D', 'E'] as const).every((role) => sameMatrix(a[role], b[role]))
  );
}

/** Keeps what was read from each source, and what was computed for each plant in it, until either changes. */
export class SourceCache {
  private readonly entries = new Map<string, Entry>();

  async read(source: Source, options: RequestOptions): Promise<Reading> {
    const ownStamp = isOnDisk(source) ? stampOf(source.path) : null;
    const request = JSON.stringify([
      source,
      ownStamp,
      options.vars,
      options.with,
      options.sampleTime,
      options.system,
      options.observer,
      options.form,
      options.labels,
    ]);
    const stamps = (reading: Reading): string => reading.dependencies.map(stampOf).join();
    let entry = this.entries.get(source.path);
    if (entry?.request !== request || entry.fileStamps !== stamps(entry.reading)) {
      const reading = await readSource({ ...source, solver: solveForScript }, options);
      // An edit that leaves the plant alone, such as a new target, keeps its subspace.
      const studies = (entry?.studies ?? []).filter((study) =>
        reading.systems.some(({ plant }) => samePlant(plant, study.plant)),
      );
      entry = { request, fileStamps: stamps(reading), reading, studies };
    }
    this.entries.delete(source.path);
    this.entries.set(source.path, entry);
    for (const path of [...this.entries.keys()].slice(0, -SOURCES_KEPT)) this.release(path);
    return entry.reading;
  }

  study(source: Source, { plant }: FoundSystem): PlantStudy {
    const studies = this.entries.get(source.path)?.studies ?? [];
    const known = studies.find((study) => samePlant(plant, study.plant));
    if (known) return known;
    const study = plant.stored ? new StoredStudy(plant, plant.stored) : new PlantStudy(plant);
    studies.push(study);
    return study;
  }

  release(path: string): void {
    this.entries.delete(path);
  }
}
