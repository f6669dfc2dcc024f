import { Refusal } from '../../contract/findings';
import type { RequestOptions } from '../../contract/options';
import type { Reading, Source } from '../../contract/source';
import type { ScriptLanguage } from './evaluator/rules';
import { readScript } from './read-script';

const KERNELS: [RegExp, ScriptLanguage][] = [
  [/python|sage|conda/i, 'python'],
  [/matlab|octave/i, 'matlab'],
  [/julia/i, 'julia'],
];

const at = (value: unknown, ...keys: (string | number)[]): unknown =>
  keys.reduce<unknown>(
    (inner, key) => (typeof inner === 'object' && inner ? Reflect.get(inner, key) : undefined),
    value,
  );

function parseNotebook(text: string): { cells: NonNullable<Source['cells']>; kernel: string } {
  let notebook: unknown;
  try {
    notebook = JSON.parse(text);
  } catch (error) {
    throw new Refusal('unreadable', `The notebook is not valid JSON: ${(error as Error).message}.`);
  }
  const cells = at(notebook, 'cells') ?? at(notebook, 'worksheets', 0, 'cells');
  if (!Array.isArray(cells))
    throw new Refusal('unreadable', 'The file is not a Jupyter notebook: it has no list of cells.');
  const textOf = (cell: unknown): string | null =>
    at(cell, 'cell_type') === 'code'
      ? [at(cell, 'source') ?? at(cell, 'input')]
          .flat()
          .filter((line) => typeof line === 'string')
          .join('')
      : null;
  const metadata = at(notebook, 'metadata');
  const names = [
    at(metadata, 'kernelspec', 'language'),
    at(metadata, 'language_info', 'name'),
    at(metadata, 'kernelspec', 'name'),
  ];
  return {
    cells: cells.map((cell) => ({ text: textOf(cell) })),
    kernel: names.find((name) => typeof name === 'string') ?? 'python',
  };
}

/** Takes the cells in the order in which they stand. They are in `cells`, or in `text` as the file's JSON. */
export async function readNotebook(source: Source, options: RequestOptions): Promise<Reading> {
  const { cells, kernel } = source.cells
    ? { cells: source.cells, kernel: source.language ?? 'python' }
    : parseNotebook(source.text ?? '');
  const language = KERNELS.find(([pattern]) => pattern.test(kernel))?.[1];
  if (language) return readScript({ ...source, cells }, language, options);
  throw new Refusal(
    'unsupported',
    `The notebook's language is ${kernel.slice(0, 40)}; only Python, Julia, MATLAB and Octave are read.`,
  );
}
