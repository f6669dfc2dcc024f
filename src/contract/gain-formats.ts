import { Refusal } from './findings';

export const GAIN_FORMATS = {
  matlab: { label: 'MATLAB', extensions: ['.m'], text: true },
  numpy: { label: 'NumPy', extensions: ['.py'], text: true },
  julia: { label: 'Julia', extensions: ['.jl'], text: true },
  c: { label: 'C array', extensions: ['.h', '.c'], text: true },
  latex: { label: 'LaTeX', extensions: ['.tex'], text: true },
  json: { label: 'JSON', extensions: ['.json'], text: true },
  csv: { label: 'CSV', extensions: ['.csv'], text: true },
  mat: { label: 'MAT file', extensions: ['.mat'], text: false },
  npy: { label: 'NumPy binary', extensions: ['.npy'], text: false },
  petsc: { label: 'PETSc binary', extensions: ['.petsc'], text: false },
} as const;

export type GainFormat = keyof typeof GAIN_FORMATS;

/** Those that the ranks of SLEPc write themselves. */
export const RANK_FORMATS = ['petsc', 'npy'] as const satisfies GainFormat[];

export const tooLargeToFetch = (entries: number): Refusal =>
  new Refusal(
    'limit-exceeded',
    `A gain of ${entries} entries stays on the ranks, which write only .petsc and .npy files.`,
  );
