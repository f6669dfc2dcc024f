import { pointer } from 'd3-selection';
import { html, type TemplateResult } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import { DESIGN_PERIOD_MS, followPointer, paced } from '../plane/follow-pointer';
import type { Store } from '../state/store';
import { SLIDER_STEP, sliderRange, sliderValue } from '../state/weights';

/** In pixels, as in media/panel-controls.css. */
const THUMB = 10;

export interface Slider {
  /** What a screen reader calls it. */
  label: string;
  value: number;
  /** The file's value, and the one before the drag that is under way. */
  origin: number;
  resting: number;
  /** Throws an Error that says what is wrong with the value. */
  set(value: number, live: boolean): void;
}

const onStep = (exponent: number): number => Number((Math.round(exponent / SLIDER_STEP) * SLIDER_STEP).toFixed(2));

/**
 * A mouse is followed as it is on a target. The browser's own dragging would first wait for a frame and paint the thumb,
 * and only then let the request leave.
 */
function dragByMouse(store: Store, press: PointerEvent, move: (exponent: number) => void): void {
  const input = press.currentTarget as HTMLInputElement;
  const [low, high] = [Number(input.min), Number(input.max)];
  const perPixel = (high - low) / (input.clientWidth - THUMB);
  const [start] = pointer(press, input);
  const thumb = THUMB / 2 + (input.valueAsNumber - low) / perPixel;
  const offset = Math.abs(start - thumb) <= THUMB / 2 ? start - thumb : 0;
  let sent = input.valueAsNumber;
  let wanted = sent;
  const send = (): void => (wanted === sent ? undefined : move((sent = wanted)));

  const ending = new AbortController();
  const { signal } = ending;
  const design = paced(DESIGN_PERIOD_MS, signal, send);
  const follow = ({ x }: { x: number }): void => {
    wanted = onStep(Math.max(low, Math.min(high, low + (x - offset - THUMB / 2) * perPixel)));
    if (wanted !== sent) design();
  };
  const release = (): void => {
    ending.abort();
    send();
    store.endGesture();
  };
  const cancel = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape') return;
    ending.abort();
    store.cancelGesture();
  };
  input.setPointerCapture(press.pointerId);
  input.focus({ preventScroll: true });
  followPointer(input, signal, follow);
  for (const type of ['pointerup', 'pointercancel', 'blur']) addEventListener(type, release, { signal });
  addEventListener('keydown', cancel, { signal });
  follow({ x: start });
}

/** Logarithmic. `text` is its value in words. */
export function weightSlider(store: Store, slider: Slider, text: string): TemplateResult {
  const { label, value, origin, resting } = slider;
  const [low, high] = sliderRange(origin, resting);
  const move = (exponent: number): void => {
    store.gesturing = true;
    slider.set(sliderValue(exponent), true);
  };
  // A touch that ends where it began has no change event.
  const release = (): void => store.endGesture();
  return html`<input
    type="range"
    aria-label=${label}
    aria-valuetext=${text}
    min=${low}
    max=${high}
    step=${SLIDER_STEP}
    .value=${live(String(onStep(Math.max(low, Math.min(high, Math.log10(value) || 0)))))}
    @pointerdown=${(event: PointerEvent) => event.pointerType === 'mouse' && event.button === 0 && dragByMouse(store, event, move)}
    @mousedown=${(event: Event) => event.preventDefault()}
    @input=${(event: Event) => move((event.currentTarget as HTMLInputElement).valueAsNumber)}
    @change=${release}
    @touchend=${release}
    @blur=${release}
  />`;
}
