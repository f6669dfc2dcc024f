import { complex, type Complex, distance, modulus } from '../../../linalg/complex';
import { EPSILON } from '../../../linalg/dense/matrix';
import { type Box, distanceToBox } from '../../../linalg/krylov/bounds';
import type { Excluding } from '../../../linalg/krylov/exclusion';
import type { Bound } from './bound';
import type { Wanted } from './wanted';

/** A point must be excluded by this margin, so that a cell of some size around it is excluded too. */
const POINT_MARGIN = 0.5;
/** A gap is located to this share of its distance from the nearest shift. */
const RESOLUTION = 0.1;
const MAX_CELLS = 2e5;

interface Cell extends Box {
  /** From the nearest anchor. */
  away: number;
}

/** The cells of a bounding box in which a wanted mode could still hide. They are split as far as needed. */
export class Cover {
  /** The nearest to an anchor is last. */
  private cells: Cell[] = [];

  /** Cells no larger than `grain` are not split. */
  constructor(
    private readonly bound: Pick<Bound, 'box' | 'heightAt'>,
    private readonly anchors: readonly Complex[],
    private readonly grain: number,
  ) {
    this.insert(bound.box);
  }

  /**
   * The open point nearest the anchors, or null when every wanted point is excluded. Cells that are settled on the way
   * are dropped for good, so later calls must not want more or exclude less.
   */
  nextGap(wanted: Wanted, exclusions: readonly Excluding[], shifts: readonly Complex[]): Complex | null {
    const byUse = [...exclusions].reverse();
    const excludes = (centre: Complex, radius: number, margin: number): boolean => {
      const index = byUse.findIndex((exclusion) => exclusion.margin(centre, radius) > margin);
      if (index > 0) byUse.unshift(...byUse.splice(index, 1));
      return index >= 0;
    };
    for (let visited = 0, cell; (cell = this.cells.pop()); visited++) {
      const witness = wanted.witness(cell);
      if (!witness) continue;
      // The wanted part of the cell may lie where the bound is lower than at the cell's own edge.
      const edge = wanted.leftmost;
      if (this.bound.heightAt && edge > cell.left) {
        this.insert({ ...cell, left: edge });
        continue;
      }
      const { left, right, bottom, top } = cell;
      const centre = complex((left + right) / 2, (bottom + top) / 2);
      const radius = Math.hypot(right - left, top - bottom) / 2;
      if (excludes(centre, radius, 0)) continue;
      const isFinal = radius <= this.grain + 4 * EPSILON * modulus(centre) || visited > MAX_CELLS;
      const isLocated = shifts.every((shift) => radius <= RESOLUTION * distance(shift, witness));
      if (isFinal || (isLocated && !excludes(witness, 0, POINT_MARGIN))) {
        this.cells.push(cell);
        return witness;
      }
      const isWide = right - left >= top - bottom;
      this.insert(isWide ? { ...cell, right: centre.re } : { ...cell, top: centre.im });
      this.insert(isWide ? { ...cell, left: centre.re } : { ...cell, bottom: centre.im });
    }
    return null;
  }

  /** Whether these exclusions would leave no gap. Changes nothing. */
  isClosedBy(wanted: Wanted, exclusions: readonly Excluding[]): boolean {
    const trial = new Cover(this.bound, this.anchors, this.grain);
    trial.cells = [...this.cells];
    return trial.nextGap(wanted, exclusions, []) === null;
  }

  private insert(cell: Box): void {
    const box = { ...cell, top: Math.min(cell.top, this.bound.heightAt?.(cell.left) ?? Infinity) };
    if (box.top < box.bottom) return;
    const away = Math.min(...this.anchors.map((anchor) => distanceToBox(box, anchor)));
    let position = this.cells.length;
    while (position > 0 && this.cells[position - 1].away < away) position--;
    this.cells.splice(position, 0, { ...box, away });
  }
}
