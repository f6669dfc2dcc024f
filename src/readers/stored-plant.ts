import { open, stat } from 'node:fs/promises';
import { parse, resolve } from 'node:path';
import type { StoredMatrix } from '../contract/engine';
import { Refusal } from '../contract/findings';
import type { RequestOptions } from '../contract/options';
import { STORED_ROLES, type StoredParts } from '../contract/plant';
import type { FoundSystem } from '../contract/source';
import { zeros } from '../linalg/dense/matrix';
import { inFile } from './data/load';
import { LONGEST_PETSC_HEADER, petscHeader, petscIndexBytes } from './data/petsc';
import { loadSupplied } from './supplied';
import { findingOf, setParts } from './system';

/** Nothing where the file cannot be read, which the ordinary reader then puts in words. */
async function openingOf(path: string): Promise<{ bytes: Buffer; size: number } | undefined> {
  const status = await stat(path).catch(() => undefined);
  const file = status?.isFile() && (await open(path).catch(() => undefined));
  if (!status || !file) return undefined;
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(LONGEST_PETSC_HEADER));
    return { bytes: buffer.subarray(0, bytesRead), size: status.size };
  } finally {
    await file.close();
  }
}

async function storedMatrix(path: string): Promise<StoredMatrix | undefined> {
  const opening = await openingOf(path);
  const indexBytes = opening && petscIndexBytes(opening.bytes);
  try {
    return indexBytes && { path: resolve(path), ...petscHeader(opening.bytes, indexBytes, opening.size) };
  } catch (error) {
    const { code, message } = inFile(path, findingOf(error));
    throw new Refusal(code, message);
  }
}

/** The plant of a PETSc file, with only the headers read of each such file. Nothing for a file of another format. */
export async function readStoredPlant(path: string, options: RequestOptions): Promise<FoundSystem | undefined> {
  const paths = { A: path, ...options.with };
  const A = (await storedMatrix(path)) && (await storedMatrix(paths.A));
  if (!A) return undefined;
  const stored: StoredParts = { A };
  const others = { ...options.with };
  const system: FoundSystem = {
    ...{ name: parse(paths.A).name, n: 0, m: 0, discrete: false, origins: {}, findings: [] },
    plant: { A: zeros(0, 0), discrete: false, stored },
  };
  for (const role of STORED_ROLES) {
    const file = paths[role];
    const matrix = file !== undefined && (await storedMatrix(file));
    if (!matrix) continue;
    stored[role] = matrix;
    delete others[role];
    system.origins[role] = { name: parse(file).name };
    system.plant.names = { ...system.plant.names, [role]: parse(file).name };
  }
  setParts(system, await loadSupplied({ ...options, with: others }));
  return { ...system, isStored: true, n: A.rows, m: stored.B?.cols ?? system.m };
}
