// The workspace of the factors that were released last. The same pencil's next shift takes it over, which saves
// laying the pencil out, touching new memory and starting threads. Keeping only one bounds the idle memory.
import { LoadedPencil } from './loaded-pencil';
import type { Plan } from './symbolic/plan';

let spare: LoadedPencil | undefined;
let dropScheduled = false;

function dropSpare(): void {
  spare?.workspace.release();
  spare = undefined;
}

export function loadPencil(plan: Plan): LoadedPencil {
  if (spare?.plan !== plan) dropSpare();
  const loaded = spare ?? new LoadedPencil(plan);
  spare = undefined;
  return loaded;
}

/** Keeps it until another pencil needs memory, or the caller's synchronous work is over. */
export function keepAsSpare(loaded: LoadedPencil): void {
  dropSpare();
  spare = loaded;
  if (dropScheduled) return;
  dropScheduled = true;
  setTimeout(() => {
    dropScheduled = false;
    dropSpare();
  }).unref();
}
