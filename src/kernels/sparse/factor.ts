// The loop over the fronts of one part. It allocates nothing: it stops with a status, and goes on when called again.
import { closeFront, openFront } from './assembly';
import { storePanel } from './panel';
import { factorPanel } from './pivoting';
import { Part, partOf, Plan, planAt } from './state';
import { updateFront } from './update';

/** src/linalg/sparse/factorization.ts has the same list. */
const enum Status {
  Paused,
  Done,
  Singular,
  NeedsFront,
  NeedsStack,
  NeedsFactors,
  NeedsUpdate,
}

const enum Phase {
  Open,
  Pivot,
  Store,
  Close,
}

function advance<T>(plan: Plan, part: Part, pauseAt: f64, sharedFlops: f64): Status {
  while (part.front < part.endFront) {
    if (part.phase === Phase.Open) {
      if (!openFront<T>(plan, part)) return Status.NeedsFront;
      part.phase = Phase.Pivot;
    } else if (part.phase === Phase.Pivot) {
      if (part.flops >= pauseAt) return Status.Paused;
      factorPanel<T>(plan, part);
      part.phase = part.eliminated > part.panelStart ? Phase.Store : Phase.Close;
    } else if (part.phase === Phase.Store) {
      if (!storePanel<T>(plan, part)) return Status.NeedsFactors;
      part.phase = Phase.Pivot;
      const remaining = (part.size - part.eliminated) as f64;
      const flops = remaining * ((part.size - part.panelStart) as f64) * ((part.eliminated - part.panelStart) as f64);
      part.flops += flops;
      if (flops >= sharedFlops) return Status.NeedsUpdate;
      updateFront<T>(part, plan.symmetric, 0, 1);
    } else {
      if (part.summed === part.size && part.eliminated < part.size) return Status.Singular;
      if (part.eliminated < part.size && !closeFront<T>(plan, part)) return Status.NeedsStack;
      part.front++;
      part.phase = Phase.Open;
    }
  }
  return Status.Done;
}

/**
 * Works on part `firstPart + task` for about `budget` flops. Updates of `sharedFlops` or more are left to the caller.
 * Flops are counted as for a real symmetric pencil.
 */
export function sparseFactor(
  task: i32,
  thread: i32,
  state: usize,
  firstPart: i32,
  budget: f64,
  sharedFlops: f64,
): void {
  const plan = planAt(state);
  const part = partOf(plan, firstPart + task);
  const pauseAt = part.flops + budget;
  part.status = plan.complex
    ? advance<v128>(plan, part, pauseAt, sharedFlops)
    : advance<f64>(plan, part, pauseAt, sharedFlops);
}

/** One of `tasks` shares of the update at which a part has stopped. */
export function sparseUpdate(task: i32, thread: i32, state: usize, index: i32, tasks: i32): void {
  const plan = planAt(state);
  if (plan.complex) updateFront<v128>(partOf(plan, index), plan.symmetric, task, tasks);
  else updateFront<f64>(partOf(plan, index), plan.symmetric, task, tasks);
}
