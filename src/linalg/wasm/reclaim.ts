// V8 does not count shared memory when it decides to collect garbage. Left alone, a job that drops one large
// workspace after another would hold them all, so the collector is called once enough has been released.
import { builtin } from './builtins';

const WORTH_COLLECTING = 128 * 2 ** 20;
/** Long enough for stopped workers to let go of the memory. */
const IDLE_MS = 500;

let releasedBytes = 0;
let collector: (() => void) | undefined;

function findCollector(): () => void {
  if (globalThis.gc) return globalThis.gc;
  const { setFlagsFromString } = builtin('v8');
  setFlagsFromString('--expose-gc');
  const found = builtin('vm').runInNewContext('globalThis.gc');
  setFlagsFromString('--no-expose-gc');
  return found ?? (() => undefined);
}

/** Call before taking more memory. */
export function reclaimReleased(): void {
  if (releasedBytes >= WORTH_COLLECTING) collect();
}

/** Call before taking so many bytes where large arrays may have been dropped, which V8 is in no hurry to free. */
export function makeRoom(bytes: number): void {
  if (bytes >= WORTH_COLLECTING) collect();
}

function collect(): void {
  releasedBytes = 0;
  collector ??= findCollector();
  // The first collection finds the memory; a background thread frees it, and the second waits for that thread.
  collector();
  collector();
}

export function noteReleased(bytes: number): void {
  releasedBytes += bytes;
  if (releasedBytes >= WORTH_COLLECTING) setTimeout(reclaimReleased, IDLE_MS).unref();
}
