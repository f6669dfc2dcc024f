import { setTimeout as pause } from 'node:timers/promises';

/** Long, because it is only ever spent on a failure or on a loaded machine. */
export const PATIENCE_MS = 1000 * Number(process.env.POLEWRIGHT_PATIENCE ?? 90);

/** The first truthy value of `probe`. Until the time is up, an error counts as "not yet". */
export async function until(what, probe, limit = PATIENCE_MS, interval = 25) {
  const deadline = Date.now() + limit;
  let cause;
  do {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    await pause(interval);
  } while (Date.now() < deadline);
  throw new Error(`Waited ${limit / 1000} s in vain for ${what}.`, { cause });
}
