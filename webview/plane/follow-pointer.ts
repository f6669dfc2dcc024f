import { pointer } from 'd3-selection';
import type { Point } from '../plot/frame';
import { schedule } from '../timer';

/** A mouse can report a thousand times a second, and one design for each frame is enough. */
export const DESIGN_PERIOD_MS = 16;

/**
 * Reports each position of the pointer within `element`, until the signal is aborted. An ordinary move waits for the
 * next frame, and what it sends waits for that frame's painting, so a mouse's raw updates are followed too.
 */
export function followPointer(element: Element, signal: AbortSignal, moved: (to: Point) => void): void {
  // Chromium can give a raw update in the coordinates of the outermost page, so each ordinary move sets the origin.
  let raw: PointerEvent | undefined;
  let origin: Point | undefined;
  const onMove = (event: PointerEvent): void => {
    if (!event.isPrimary) return;
    const [x, y] = pointer(event, element);
    origin = raw && { x: raw.clientX - x, y: raw.clientY - y };
    moved({ x, y });
  };
  const onRawUpdate = (event: Event): void => {
    if (!(event instanceof PointerEvent) || event.pointerType !== 'mouse') return;
    raw = event;
    if (origin) moved({ x: raw.clientX - origin.x, y: raw.clientY - origin.y });
  };
  addEventListener('pointermove', onMove, { signal });
  addEventListener('pointerrawupdate', onRawUpdate, { signal });
}

/** Runs `action` at once, or at the end of the period if it has just run. Nothing runs after the signal is aborted. */
export function paced(period: number, signal: AbortSignal, action: () => void): () => void {
  let state: 'ready' | 'resting' | 'due' = 'ready';
  const run = (): void => {
    state = 'resting';
    action();
    schedule(run, period, () => {
      if (state === 'due' && !signal.aborted) run();
      else state = 'ready';
    });
  };
  return () => {
    if (state === 'ready') run();
    else state = 'due';
  };
}
