// These classes only give names to memory that the caller owns. They are never constructed.

/** What all parts of one factorization share. src/linalg/sparse/symbolic/plan.ts describes the arrays. */
export class Plan {
  shiftRe: f64 = 0;
  shiftIm: f64 = 0;
  size: i32 = 0;
  symmetric: bool = false;
  complex: bool = false;
  panelWidth: i32 = 0;
  /** The last part holds the top of the tree. Its variables, from `topStart` on, are updated by all parts. */
  partCount: i32 = 0;
  topStart: i32 = 0;
  pivotStart: usize = 0;
  structureStart: usize = 0;
  structure: usize = 0;
  firstChild: usize = 0;
  nextSibling: usize = 0;
  entryStart: usize = 0;
  entryRows: usize = 0;
  entryCols: usize = 0;
  entryValues: usize = 0;
  rowOrder: usize = 0;
  colOrder: usize = 0;
  rowScale: usize = 0;
  colScale: usize = 0;
  /** The address of each finished front's contribution. */
  contributions: usize = 0;
}

/** A range of fronts that one thread factors, the front that it is working on, and the factors so far. */
export class Part {
  growth: f64 = 0;
  flops: f64 = 0;
  /** The size of what the part has stopped to ask for. */
  wanted: f64 = 0;
  status: i32 = 0;
  phase: i32 = 0;
  front: i32 = 0;
  endFront: i32 = 0;
  firstVariable: i32 = 0;
  endVariable: i32 = 0;
  /** Moves the top variables to this part's own copy of them in a solve. */
  topOffset: i32 = 0;
  pivots: i32 = 0;
  negativePivots: i32 = 0;
  /** The place in the open front of each of its variables. */
  places: usize = 0;

  /** The open front F is size × size, and its first `summed` rows and columns may be pivots. */
  size: i32 = 0;
  summed: i32 = 0;
  ld: i32 = 0;
  /** The open panel is the columns from `panelStart` to `eliminated`. */
  panelStart: i32 = 0;
  eliminated: i32 = 0;
  hasPairs: bool = false;
  /** Columns from here to `summed` failed the pivot test in the pass that began at `passStart` pivots. */
  failedStart: i32 = 0;
  passStart: i32 = 0;

  /** The largest front that the following arrays can hold. */
  capacity: i32 = 0;
  rows: usize = 0;
  cols: usize = 0;
  childPlaces: usize = 0;
  F: usize = 0;
  /** The panel's L lies in F. The rest of F still lacks the update −L Wᵀ, where Wᵀ = D U. */
  W: usize = 0;
  stripsOfW: usize = 0;
  stripsOfL: usize = 0;
  /** The panel's D⁻¹: its diagonal, and the entry that couples each pivot with the next. */
  inverse: usize = 0;
  coupling: usize = 0;

  stackStart: usize = 0;
  stackTop: usize = 0;
  stackEnd: usize = 0;
  /** L grows from `factorTop`, and Uᵀ from `upperOffset` bytes later. */
  factorTop: usize = 0;
  factorEnd: usize = 0;
  upperOffset: usize = 0;
  panels: usize = 0;
  panelCount: i32 = 0;
}

const RECORD_BYTES = 256;

export function planAt(address: usize): Plan {
  return changetype<Plan>(address);
}

/** The parts follow their plan in memory. */
export function partOf(plan: Plan, index: i32): Part {
  return changetype<Part>(changetype<usize>(plan) + RECORD_BYTES * (index + 1));
}

export function sparseStateBytes(partCount: i32): i32 {
  return RECORD_BYTES * (partCount + 1);
}
