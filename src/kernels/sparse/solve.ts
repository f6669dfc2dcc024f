// A solve has three stages: forward through the parts, through the top and back, and backward through the parts.
// The right-hand sides are planes of n doubles, which the solutions replace. One real plane makes a vector by itself;
// otherwise two planes do. Each panel serves all vectors while it is in the cache.
import { panelOf } from './panel';
import { at, fromParts, plus, read, times, write } from './scalar';
import { Part, partOf, Plan, planAt } from './state';
import { backwardPanel, forwardPanel } from './sweeps';

/** y has an entry for each variable, then a further copy of the top variables for each part after the first. */
function lengthOfY(plan: Plan): i32 {
  return plan.size + max(0, plan.partCount - 2) * (plan.size - plan.topStart);
}

/** A vector's scratch is its y, then its z. */
function vectorAt<V>(plan: Plan, scratch: usize, vector: i32): usize {
  return at<V>(scratch, vector * (lengthOfY(plan) + plan.size));
}

function firstPivotOf(plan: Plan, index: i32): i32 {
  let pivots = 0;
  for (let earlier = 0; earlier < index; earlier++) pivots += partOf(plan, earlier).pivots;
  return pivots;
}

function loadValue<V>(plane: usize, size: i32, index: i32): V {
  return fromParts<V>(read<f64>(plane, index), isVector<V>() ? read<f64>(plane, size + index) : 0);
}

/** Parts have only subtracted from the top variables, so the top's right-hand side is added to their sums. */
function gather<V>(plan: Plan, part: Part, isTop: bool, transposed: bool, plane: usize, y: usize): void {
  const order = transposed ? plan.colOrder : plan.rowOrder;
  const scale = transposed ? plan.colScale : plan.rowScale;
  const size = plan.size;
  const topCount = size - plan.topStart;
  const copies = isTop ? plan.partCount - 1 : 0;
  if (!isTop) memory.fill(at<V>(y, plan.topStart + part.topOffset), 0, at<V>(0, topCount));
  for (let k = part.firstVariable, end = part.endVariable; k < end; k++) {
    let value = times<f64, V>(read<f64>(scale, k), loadValue<V>(plane, size, read<i32>(order, k)));
    for (let copy = 0; copy < copies; copy++) value = plus<V>(value, read<V>(y, k + copy * topCount));
    write<V>(y, k, value);
  }
}

function scatter<V>(plan: Plan, part: Part, transposed: bool, plane: usize, y: usize): void {
  const order = transposed ? plan.rowOrder : plan.colOrder;
  const scale = transposed ? plan.rowScale : plan.colScale;
  const size = plan.size;
  for (let k = part.firstVariable, end = part.endVariable; k < end; k++) {
    const index = read<i32>(order, k);
    write<f64>(plane, index, read<f64>(scale, k) * load<f64>(at<V>(y, k)));
    if (isVector<V>()) write<f64>(plane, size + index, read<f64>(scale, k) * load<f64>(at<V>(y, k), 8));
  }
}

function forward<T, V>(plan: Plan, index: i32, transposed: bool, vectors: i32, planes: usize, scratch: usize): void {
  const part = partOf(plan, index);
  for (let v = 0; v < vectors; v++) {
    const y = vectorAt<V>(plan, scratch, v);
    gather<V>(plan, part, index === plan.partCount - 1, transposed, at<V>(planes, v * plan.size), y);
  }
  const step = vectorAt<V>(plan, 0, 1);
  const end = vectorAt<V>(plan, scratch, vectors);
  let toZ = at<V>(0, lengthOfY(plan) + firstPivotOf(plan, index));
  for (let p = 0; p < part.panelCount; p++) {
    const panel = panelOf(part, p);
    const record = transposed ? panel.upper : panel.lower;
    for (let y = scratch; y < end; y += step) forwardPanel<T, V>(panel, record, y, y + toZ, part.W);
    toZ = at<V>(toZ, panel.width);
  }
}

function backward<T, V>(plan: Plan, index: i32, transposed: bool, vectors: i32, planes: usize, scratch: usize): void {
  const part = partOf(plan, index);
  const step = vectorAt<V>(plan, 0, 1);
  const end = vectorAt<V>(plan, scratch, vectors);
  for (let y = scratch; y < end && part.topOffset > 0; y += step) {
    const top = at<V>(y, plan.topStart);
    memory.copy(at<V>(top, part.topOffset), top, at<V>(0, plan.size - plan.topStart));
  }
  let toZ = at<V>(0, lengthOfY(plan) + firstPivotOf(plan, index + 1));
  for (let p = part.panelCount - 1; p >= 0; p--) {
    const panel = panelOf(part, p);
    const record = transposed ? panel.lower : panel.upper;
    toZ -= at<V>(0, panel.width);
    for (let y = scratch; y < end; y += step) backwardPanel<T, V>(panel, record, y, y + toZ, part.W);
  }
  for (let v = 0; v < vectors; v++) {
    scatter<V>(plan, part, transposed, at<V>(planes, v * plan.size), vectorAt<V>(plan, scratch, v));
  }
}

// prettier-ignore
function sweep<T, V>(
  plan: Plan, index: i32, forwards: bool, transposed: bool, vectors: i32, planes: usize, scratch: usize,
): void {
  if (forwards) forward<T, V>(plan, index, transposed, vectors, planes, scratch);
  else backward<T, V>(plan, index, transposed, vectors, planes, scratch);
}

/** The forward or backward sweep of part `firstPart + task`, for `count` planes: one, or an even number. */
// prettier-ignore
export function sparseSweep(
  task: i32, thread: i32, firstPart: i32, forwards: bool, state: usize, transposed: bool, count: i32, planes: usize,
  scratch: usize,
): void {
  const plan = planAt(state);
  const index = firstPart + task;
  if (plan.complex) sweep<v128, v128>(plan, index, forwards, transposed, count >> 1, planes, scratch);
  else if (count > 1) sweep<f64, v128>(plan, index, forwards, transposed, count >> 1, planes, scratch);
  else sweep<f64, f64>(plan, index, forwards, transposed, 1, planes, scratch);
}
