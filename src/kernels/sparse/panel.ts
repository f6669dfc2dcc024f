// The factors are L D U with unit triangles, kept as a list of panels. A panel of L and its panel of Uᵀ have the
// same layout, so one pair of sweeps serves plain, transposed and symmetric solves. For `width` pivots it is:
//   the variables of its rows; its triangle, by rows; D⁻¹ (with couplings if it has 2×2 pivots); the rest in strips.
// A strip is 32 bytes high and is stored by columns. Solves read strips in one run, and products use them as they lie.
import { at, fromParts, read, times, write } from './scalar';
import { Part, Plan } from './state';

export const STRIP_BYTES: usize = 32;

export class Panel {
  lower: usize = 0;
  upper: usize = 0;
  /** Rows below the triangle, rounded up to whole strips. */
  height: i32 = 0;
  width: i16 = 0;
  hasPairs: bool = false;
}

export function panelOf(part: Part, index: i32): Panel {
  return changetype<Panel>(part.panels + ((index as usize) << 4));
}

export function stripRows<T>(): i32 {
  return isVector<T>() ? 2 : 4;
}

export function triangleOffset(width: i32, height: i32): usize {
  return at<i32>(0, (width + height + 3) & ~3);
}

export function stripsOffset<T>(width: i32, height: i32, hasPairs: bool): usize {
  const entries = ((width * (width + 1)) >> 1) + (hasPairs ? width : 0);
  return (at<T>(triangleOffset(width, height), entries) + 15) & ~15;
}

/** Copies `count` rows of `width` columns into strips, padded with zeros. */
function packStrips<T>(count: i32, width: i32, source: usize, ld: i32, target: usize): void {
  const step = at<T>(0, ld);
  for (let j = 0; j < width; j++) {
    for (let i = count; i & (stripRows<T>() - 1); i++) write<T>(source + step * j, i, fromParts<T>(0, 0));
  }
  for (const end = at<T>(source, count); source < end; source += STRIP_BYTES) {
    for (let from = source, j = 0; j < width; j++, from += step, target += STRIP_BYTES) {
      v128.store(target, v128.load(from));
      v128.store(target, v128.load(from, 16), 16);
    }
  }
}

/** `source` is the panel's first diagonal entry, and `variables` lists the front's rows or columns. */
function writeRecord<T>(plan: Plan, part: Part, panel: Panel, source: usize, variables: usize, record: usize): void {
  const width: i32 = panel.width;
  const ld = part.ld;
  const topStart = plan.topStart;
  // The padding repeats the last variable, to which it adds zero.
  for (let i = 0; i < width + panel.height; i++) {
    const variable = read<i32>(variables, min(part.panelStart + i, part.size - 1));
    write<i32>(record, i, variable < topStart ? variable : variable + part.topOffset);
  }
  let target = record + triangleOffset(width, panel.height);
  for (let i = 1; i < width; i++) {
    for (let j = 0; j < i; j++, target += sizeof<T>()) store<T>(target, read<T>(source, i + j * ld));
  }
  for (let j = 0; j < width; j++) write<T>(target, j, read<T>(part.inverse, j));
  if (panel.hasPairs) for (let j = 0; j < width; j++) write<T>(target, width + j, read<T>(part.coupling, j));
  const strips = record + stripsOffset<T>(width, panel.height, panel.hasPairs);
  packStrips<T>(part.size - part.eliminated, width, at<T>(source, width), ld, strips);
}

/** Adds the open panel to the factors. If it does not fit, returns false and changes nothing but `wanted`. */
export function storePanel<T>(plan: Plan, part: Part): bool {
  const start = part.panelStart;
  const width = part.eliminated - start;
  const remaining = part.size - part.eliminated;
  const height = (remaining + stripRows<T>() - 1) & -stripRows<T>();
  const offset = stripsOffset<T>(width, height, part.hasPairs);
  const bytes = at<T>(offset, width * height);
  part.wanted = bytes as f64;
  if (bytes > part.factorEnd - part.factorTop) return false;

  const panel = panelOf(part, part.panelCount++);
  panel.lower = part.factorTop;
  panel.upper = part.factorTop + part.upperOffset;
  panel.width = width as i16;
  panel.height = height;
  panel.hasPairs = part.hasPairs;
  part.factorTop += bytes;
  part.pivots += width;
  part.stripsOfL = panel.lower + offset;
  writeRecord<T>(plan, part, panel, at<T>(part.F, start + start * part.ld), part.rows, panel.lower);
  packStrips<T>(remaining, width, at<T>(part.W, part.eliminated), part.ld, part.stripsOfW);
  if (plan.symmetric) return true;

  for (let j = 0; j < width; j++) {
    const inverse = read<T>(part.inverse, j);
    const row = at<T>(part.W, j * part.ld);
    for (let i = start + j + 1, end = part.size; i < end; i++) write<T>(row, i, times<T, T>(inverse, read<T>(row, i)));
  }
  writeRecord<T>(plan, part, panel, at<T>(part.W, start), part.cols, panel.upper);
  return true;
}
