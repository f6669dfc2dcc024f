import type { Finding } from '../contract/findings';
import type { GainFormat } from '../contract/gain-formats';
import type { Dense } from '../linalg/dense/matrix';
import { toSparse } from '../linalg/sparse/matrix';
import { matFile, npyFile } from './binary';
import { cCode, type CodeOptions, csvTable, jsonObject, juliaCode, latexCode, matlabCode, numpyCode } from './code';
import { identifier } from './identifiers';
import { petscFile } from './petsc';

export interface WriteOptions extends CodeOptions {
  /** The significant digits that the gain must keep to do its job. */
  digitsNeeded?: number;
}

const SINGLE_PRECISION_DIGITS = 7;

function singlePrecisionCaution({ data }: Dense, { digitsNeeded = 0 }: WriteOptions): string | undefined {
  const advice = 'Keep it in double precision, and check that the target has a 64-bit double.';
  if (digitsNeeded > SINGLE_PRECISION_DIGITS) {
    return `This gain needs ${digitsNeeded} significant digits, and a float holds about ${SINGLE_PRECISION_DIGITS}. ${advice}`;
  }
  return data.every((entry) => Number.isFinite(Math.fround(entry)))
    ? undefined
    : `This gain overflows a float. ${advice}`;
}

const WRITERS: Record<GainFormat, (gain: Dense, options: WriteOptions, caution?: string) => string | Uint8Array> = {
  matlab: matlabCode,
  numpy: numpyCode,
  julia: juliaCode,
  c: cCode,
  latex: latexCode,
  json: jsonObject,
  csv: csvTable,
  mat: (gain, { name }) => matFile(gain, identifier(name, 'matlab')),
  npy: npyFile,
  petsc: (gain) => petscFile(toSparse(gain)),
};

/** The gain with every digit, so that it reads back as the same doubles. */
export function writeGain(
  gain: Dense,
  format: GainFormat,
  options: WriteOptions,
): { content: string | Uint8Array; findings: Finding[] } {
  const caution = format === 'c' ? singlePrecisionCaution(gain, options) : undefined;
  return {
    content: WRITERS[format](gain, options, caution),
    findings: caution ? [{ code: 'fragile-gain', severity: 'warning', message: caution }] : [],
  };
}
