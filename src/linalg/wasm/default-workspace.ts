import { tuning } from './tuning';
import { Workspace } from './workspace';

const KEPT_BYTES = 16 * 2 ** 20;

let serial: Workspace | undefined;
let threaded: Workspace | undefined;
let dropScheduled = false;

/** Runs once the caller's synchronous work is over, so that the steps of one job share threads and warm memory. */
function dropLargeWorkspaces(): void {
  dropScheduled = false;
  threaded?.release();
  threaded = undefined;
  if (serial && serial.peakBytes > KEPT_BYTES) {
    serial.release();
    serial = undefined;
  }
}

/** Lends `job` a workspace, with threads if its `work` in multiply-adds repays them, and frees what it allocates. */
export function withWorkspace<Result>(work: number, job: (workspace: Workspace) => Result): Result {
  if (work >= tuning.threadedJobWork) threaded ??= new Workspace().startThreads();
  // Once there is a large workspace it serves small steps too, since touching fresh memory is slow.
  const workspace = threaded ?? (serial ??= new Workspace({ threads: 1 }));
  const mark = workspace.mark();
  try {
    return job(workspace);
  } finally {
    workspace.reset(mark);
    if (!dropScheduled && (workspace === threaded || workspace.peakBytes > KEPT_BYTES)) {
      dropScheduled = true;
      setTimeout(dropLargeWorkspaces).unref();
    }
  }
}
