import { svg, type SVGTemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import type { Mode } from '../../src/contract/report';
import { pixel, type Point } from '../plot/frame';
import { drawMarks, modeLook, MOST_SEPARATE } from '../plot/marks';
import type { Plane } from './plane';

/** Pixels that a crowd of modes is drawn past the edges, and so can be panned without being drawn again. */
const SPARE = 120;

let last: { plane: Plane; moved: Set<Mode>; drawing: unknown } | undefined;

/** How far the picture has slid from one plane to the other, if it has done nothing else. */
function slide(from: Plane, to: Plane): Point | undefined {
  const { left, right, top, bottom } = from.box;
  if (to.box.right !== right || to.box.bottom !== bottom || to.shape.knee !== from.shape.knee) return undefined;
  const [a, b] = [to.point(from.value({ x: left, y: top })), to.point(from.value({ x: right, y: bottom }))];
  const shift = { x: a.x - left, y: a.y - top };
  const stretch = Math.hypot(b.x - right - shift.x, b.y - bottom - shift.y);
  return stretch < 0.01 && Math.hypot(shift.x, shift.y) < SPARE ? shift : undefined;
}

/** The open-loop modes. `moved` is another set whenever the modes or the selection change. */
export function modeLayer(plane: Plane, modes: readonly Mode[], moved: Set<Mode>): SVGTemplateResult {
  const crowded = modes.length > MOST_SEPARATE;
  let shift = crowded && last?.moved === moved ? slide(last.plane, plane) : undefined;
  if (!shift || !last) {
    const marks = modes.map((mode) => {
      const { className, shape } = modeLook(mode, moved.has(mode), crowded);
      return { x: plane.x(mode.value.re), y: plane.y(mode.value.im), value: mode.value, className, shape };
    });
    last = { plane, moved, drawing: drawMarks(plane.box, marks, crowded ? SPARE : 0) };
    shift = { x: 0, y: 0 };
  }
  const { drawing } = last;
  return svg`<g transform="translate(${pixel(shift.x)} ${pixel(shift.y)})">${guard([drawing], () => drawing)}</g>`;
}
