import { type D3DragEvent, drag } from 'd3-drag';
import { pointer, pointers, select } from 'd3-selection';
import { type D3ZoomEvent, zoom, zoomIdentity } from 'd3-zoom';
import type { Complex } from '../../src/contract/values';
import { isInside, type Point } from '../plot/frame';
import { nearest } from '../plot/marks';
import { toggle } from '../state/editing';
import { moveTarget, type Plan } from '../state/plan';
import { isSame, roundTo } from '../state/poles';
import type { Store } from '../state/store';
import { DESIGN_PERIOD_MS, followPointer, paced } from './follow-pointer';
import { Plane } from './plane';
import { contains, type PlaneWindow } from './window';

/** Distances in pixels. A real target needs a firm pull to leave the axis, since it takes another one along. */
const GRAB = 11;
const SLOP = 3;
const SNAP_TO_AXIS = 5;
const LEAVE_AXIS = 20;
const NUDGE = 4;
const PAN = 40;
export const ZOOM_STEP = 1.5;

const ARROWS: Record<string, Point | undefined> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

type Grip = Point & { index: number };

/** Everything that the pointer and the keyboard can do in the spectrum. */
export class Gestures {
  /** What is on the screen; the view sets it whenever it draws. */
  plane!: Plane;

  private transform = zoomIdentity;
  private nudging = false;
  /** The plan when a drag began. Every move starts from it, so a move back undoes a change of partners. */
  private dragged: { from: Plan; moved: boolean; ending: AbortController; design: () => void } | undefined;

  constructor(private readonly store: Store) {}

  readonly attach = (element: Element | undefined): void => {
    if (!element) return;
    this.transform = zoomIdentity;
    const dragging = drag<Element, unknown, Grip | undefined>()
      .container(element as SVGSVGElement)
      .subject((event: Point) => nearest(this.grips(), event, GRAB))
      .on('start', (event: D3DragEvent<Element, unknown, Grip>) => this.grab(element, event))
      .on('end', () => this.release());
    const zooming = zoom<Element, unknown>()
      .clickDistance(SLOP)
      // A bare wheel scrolls the page until the plot has the focus.
      .filter((event: MouseEvent) =>
        event.type === 'wheel' ? event.ctrlKey || event.metaKey || element.matches(':focus-within') : !event.button,
      )
      .wheelDelta(
        ({ deltaY, deltaMode }: WheelEvent) => -Math.max(-0.4, Math.min(0.4, deltaY * (deltaMode ? 0.1 : 0.01))),
      )
      .on('zoom', ({ transform }: D3ZoomEvent<Element, unknown>) => {
        const k = transform.k / this.transform.k;
        const shift = { x: transform.x - k * this.transform.x, y: transform.y - k * this.transform.y };
        this.transform = transform;
        this.store.gesturing = true;
        this.show(this.plane.transformed(k, shift));
      })
      .on('end', () => this.store.setGesturing(false));
    select(element).call(dragging).call(zooming).on('dblclick.zoom', null);
  };

  /** Several events can come between two drawings, so the plane follows at once. */
  show(window: PlaneWindow): void {
    this.plane = new Plane(this.plane.box, window, this.plane.shape);
    this.store.prefer({ window });
  }

  readonly hover = (event: PointerEvent): void => {
    if (event.buttons === 0) this.store.highlight(this.modeAt(event));
  };

  readonly click = (event: MouseEvent): void => {
    const mode = this.modeAt(event);
    if (mode) toggle(this.store, mode);
  };

  readonly keyDown = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const action = this.actionFor(event);
    if (!action) return;
    // VS Code would otherwise take the key for one of its own bindings too.
    event.stopPropagation();
    event.preventDefault();
    action();
  };

  /** Ends a run of nudges with a full design. */
  readonly keyUp = (): void => {
    if (this.dragged || !this.nudging) return;
    this.nudging = false;
    this.store.setGesturing(false);
    this.store.setPlan(this.store.plan);
  };

  readonly blur = (): void => {
    this.keyUp();
    this.store.highlight(undefined);
  };

  private actionFor({ key, shiftKey, repeat, target }: KeyboardEvent): (() => void) | undefined {
    const { store, plane, dragged } = this;
    const arrow = ARROWS[key];
    const handle = (target as SVGElement).dataset.target;
    if (key === 'Escape' && dragged) return () => this.release(true);
    if (arrow && handle) return () => this.nudge(Number(handle), arrow, shiftKey ? 10 : 1, repeat);
    if (arrow) return () => this.show(plane.transformed(1, { x: -PAN * arrow.x, y: -PAN * arrow.y }));
    if (key === '+' || key === '=') return () => this.show(plane.zoomed(ZOOM_STEP));
    if (key === '-') return () => this.show(plane.zoomed(1 / ZOOM_STEP));
    if (key === '0') return () => store.prefer({ window: null });
    if (key === 'PageDown' || key === 'PageUp') return () => this.stepThroughModes(key === 'PageDown' ? 1 : -1);
    const { highlighted } = store;
    return (key === 'Enter' || key === ' ') && highlighted ? () => toggle(store, highlighted) : undefined;
  }

  private modes(): Complex[] {
    return this.store.result?.report.modes.map(({ value }) => value) ?? [];
  }

  private grips(): Grip[] {
    const grips = this.store.plan.targets.map((z, index) => ({ ...this.plane.point(z), index }));
    return grips.filter((grip) => isInside(this.plane.box, grip));
  }

  /** A target that lies nearer than any mode takes the pointer. */
  private modeAt(event: MouseEvent): Complex | undefined {
    const [x, y] = pointer(event);
    if (!isInside(this.plane.box, { x, y })) return undefined;
    const marks = this.modes().map((value) => ({ x: this.plane.x(value.re), y: this.plane.y(value.im), value }));
    const found = nearest([...marks, ...this.grips()], { x, y }, GRAB);
    return found && 'value' in found ? found.value : undefined;
  }

  private grab(element: Element, { subject: grip, sourceEvent }: D3DragEvent<Element, unknown, Grip>): void {
    const { store } = this;
    this.release();
    const ending = new AbortController();
    const design = paced(DESIGN_PERIOD_MS, ending.signal, () => store.setPlan(store.plan, true));
    this.dragged = { from: store.plan, moved: false, ending, design };
    const [[x, y]] = pointers(sourceEvent, element);
    followPointer(element, ending.signal, (to) => this.dragTo(grip, { x: grip.x + to.x - x, y: grip.y + to.y - y }));
  }

  private dragTo(grip: Grip, to: Point): void {
    const { dragged, plane, store } = this;
    if (!dragged || (!dragged.moved && Math.hypot(to.x - grip.x, to.y - grip.y) < SLOP)) return;
    dragged.moved = true;
    store.gesturing = true;
    const { left, right, top, bottom } = plane.box;
    const at = { x: Math.max(left, Math.min(right, to.x)), y: Math.max(top, Math.min(bottom, to.y)) };
    const [z, next] = [plane.value(at), plane.value({ x: at.x + 1, y: at.y - 1 })];
    const wasReal = dragged.from.targets[grip.index].im === 0;
    const real = Math.abs(at.y - plane.y(0)) < (wasReal ? LEAVE_AXIS : SNAP_TO_AXIS);
    const target = { re: roundTo(z.re, next.re - z.re), im: real ? 0 : roundTo(z.im, next.im - z.im) };
    const plan = moveTarget(dragged.from, grip.index, target);
    if (isSame(plan.targets[grip.index], store.plan.targets[grip.index])) return;
    store.sketch(plan);
    dragged.design();
  }

  private release(isCancelled = false): void {
    const { dragged, store } = this;
    dragged?.ending.abort();
    this.dragged = undefined;
    if (!dragged?.moved) return;
    store.setGesturing(false);
    if (!isCancelled) return store.setPlan(store.plan);
    store.plan = dragged.from;
    store.cancelGesture();
  }

  /** A step is a round number of about NUDGE pixels. A pair stops on the axis. */
  private nudge(index: number, direction: Point, steps: number, held: boolean): void {
    const { plane, store } = this;
    const z = store.plan.targets[index];
    const { x, y } = plane.point(z);
    const near = plane.value({ x: x + NUDGE, y: y - NUDGE });
    const stepped = (value: number, size: number, count: number): number =>
      count === 0 ? value : roundTo(value + count * roundTo(size, size), size);
    const im = stepped(z.im, near.im - z.im, -direction.y * steps);
    const target = {
      re: stepped(z.re, near.re - z.re, direction.x * steps),
      im: z.im < 0 ? Math.min(0, im) : Math.max(0, im),
    };
    if (held) this.nudging = store.gesturing = true;
    store.setPlan(moveTarget(store.plan, index, target), held);
    if (held || store.preferences.window) this.bringIntoView(store.plan.targets[index]);
  }

  private stepThroughModes(step: number): void {
    const { highlighted } = this.store;
    const upper = this.modes().filter(({ im }) => im >= 0);
    const isHighlighted = (z: Complex): boolean => highlighted !== undefined && isSame(z, highlighted);
    const index = step > 0 ? upper.findLastIndex(isHighlighted) : Math.max(0, upper.findIndex(isHighlighted));
    const next = upper.at((index + step) % upper.length);
    this.store.highlight(next);
    if (next) this.bringIntoView(next);
  }

  /** Pans just far enough. */
  bringIntoView(z: Complex): void {
    if (contains(this.plane.window, z)) return;
    const { left, right, top, bottom } = this.plane.box;
    const { x, y } = this.plane.point(z);
    const back = (at: number, low: number, high: number): number => Math.max(low + PAN, Math.min(high - PAN, at)) - at;
    this.show(this.plane.transformed(1, { x: back(x, left, right), y: back(y, top, bottom) }));
  }
}
