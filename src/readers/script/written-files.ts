import { basename, extname } from 'node:path';
import type { Call } from './evaluator/call';
import { isFunction } from './evaluator/expressions';
import { Table } from './evaluator/store';
import type { Structure } from './evaluator/values';
import { Unevaluable } from './library/effort';

/** Functions that write the file which their first argument names, their second, or one of the two. */
const WRITES_FIRST = /^(save(z|z_compressed|txt|mat|_npz)?|write(dlm|_text|_bytes)?|(csv|dlm|mat|npz|mm)write)$/;
const WRITES_SECOND = /^(write(matrix|struct|table|cell)|(copy|move)file|copy2?|cp|mv|to_csv|tofile)$/;
const OPENS = /^(f|mat)?open$/;

function fileWrittenBy({ name, positional, args }: Call): string | undefined {
  if (!positional.some(({ value }) => value.kind === 'text')) return undefined;
  const words = positional.map(({ value }) => (value.kind === 'text' ? value.value : undefined));
  // Octave's `save -ascii k.txt` has its options first, and Julia's `open(…) do` a function.
  const [first, second] = words.filter((word, k) => !word?.startsWith('-') && positional[k].value.kind !== 'closure');
  if (WRITES_FIRST.test(name)) return first;
  if (WRITES_SECOND.test(name)) return positional.length > 1 ? second : first;
  const keyword = args.find((each) => each.keyword === 'mode')?.value;
  return OPENS.test(name) && /[wax+]/.test((keyword?.kind === 'text' ? keyword.value : second) ?? '')
    ? first
    : undefined;
}

const withExtension = (path: string): string => (extname(path) ? path : `${path}.mat`);

/** Undefined unless the call is a plain `save` of all variables, or of some by name. */
function variablesSavedBy({ machine: { scope }, name, values }: Call): Structure | undefined {
  const words = values
    .map((value) => (value.kind === 'text' ? value.value : '-'))
    .filter((word) => !/^-(v[67](\.3)?|mat)$/.test(word));
  const [file, ...names] = words;
  const isPlain =
    name === 'save' &&
    /^(?!-)/.test(file) &&
    /^(\.mat)?$/.test(extname(file)) &&
    names.every((word) => /^\w+$/.test(word));
  if (!isPlain || scope.unknownRest || scope.kind === 'inner') return undefined;
  const entries = scope
    .entries()
    .filter(
      ([own, value]) => (names.length === 0 || names.includes(own)) && !isFunction(value) && !own.startsWith('#'),
    );
  // The file keeps the values as they are now.
  for (const [own] of entries) scope.cell(own).owned = false;
  return { kind: 'structure', form: 'struct', table: Table.of(entries) };
}

/** The files that a script has written so far, of which the disk has only what an earlier run left. */
export class WrittenFiles {
  /** Whether the writing is sure to happen. */
  private readonly files = new Map<string, boolean>();

  /** By path, the variables that MATLAB's `save` has put there. */
  private workspaces = new Table();

  clear(): void {
    this.files.clear();
    this.workspaces = new Table();
  }

  /** For any call of a function that is not the user's own. */
  observe(call: Call): void {
    const name = fileWrittenBy(call);
    const { neighbours, store } = call.machine;
    if (!name || neighbours.folders.lost) return;
    const path = neighbours.folders.absolute(name);
    // The savers add their own extension.
    for (const each of extname(path) ? [path] : ['', '.mat', '.npy', '.npz'].map((ending) => path + ending))
      this.files.set(each, this.files.get(each) || !store.isSpeculating);
    const file = withExtension(path);
    for (const [other] of this.workspaces.entries())
      if (neighbours.folders.isSame(other, file)) store.write(this.workspaces.cell(other), undefined);
    if (call.machine.byValue) store.write(this.workspaces.cell(file), variablesSavedBy(call));
  }

  /** What `load` finds in a file that the script has surely saved. */
  workspaceIn({ machine }: Call, name: string): Table | undefined {
    const { folders } = machine.neighbours;
    const saved = folders.lost ? undefined : this.workspaces.get(withExtension(folders.absolute(name)));
    return saved?.kind === 'structure' ? saved.table : undefined;
  }

  /** A file that only a branch writes is most often a cache, which that branch fills once. */
  check({ machine, at }: Call, path: string): void {
    const writes = [...this.files].filter(([written]) => machine.neighbours.folders.isSame(written, path));
    if (writes.some(([, isSure]) => isSure))
      throw new Unevaluable(`the script writes ${basename(path)} itself before it reads it`);
    if (writes.length > 0)
      machine.note(at, `The script may write ${basename(path)} anew. It is read as it is on the disk.`);
  }
}
