import type { Complex } from '../complex';
import { SingularError } from '../errors';
import type { LoadedPencil } from './loaded-pencil';
import { frontBytes, type Needs, PANEL_RECORD_BYTES, SOLVE_PLANES } from './memory';
import { sparseTuning } from './tuning';

/** src/kernels/sparse/factor.ts has the same list. */
enum Status {
  Paused,
  Done,
  Singular,
  NeedsFront,
  NeedsStack,
  NeedsFactors,
  NeedsUpdate,
}

interface PartReport {
  status: Status;
  wanted: number;
  flops: number;
  growth: number;
  negativePivots: number;
}

/** Each further piece of memory that delayed pivots call for is at least this share of the planned one. */
const EXTRA_SHARE = 0.125;
const PROGRESS_STEP = 0.01;

/** The factors of A − shift·E in a loaded pencil's workspace. The kernels compute; this hands out memory and threads. */
export class Factorization {
  /** The largest entry of a pivot column of a symmetric pencil, whose own entries were scaled to about 1. */
  readonly growth: number;
  readonly negativePivots: number;
  private readonly state: number;
  private readonly report: Float64Array;
  private readonly stackBytes: number[];
  private reported = 0;

  constructor(
    readonly pencil: LoadedPencil,
    private readonly needs: Needs,
    private readonly shift: Complex,
    private readonly progress: (fraction: number) => void,
  ) {
    this.state = pencil.begin(shift.re, shift.im, needs.panelWidth);
    this.report = pencil.workspace.doubles(5);
    this.stackBytes = needs.parts.map((part) => part.stackBytes);
    this.equilibrate();
    needs.parts.forEach((_, part) => this.preparePart(part));
    const top = pencil.parts - 1;
    this.factorParts(0, top, Infinity);
    const threaded = pencil.workspace.threads > 1 && needs.flops >= 100 * sparseTuning.sharedUpdateFlops;
    this.factorParts(top, 1, threaded ? sparseTuning.sharedUpdateFlops : Infinity);
    const reports = this.readReports();
    this.growth = Math.max(...reports.map((part) => part.growth));
    this.negativePivots = reports.reduce((sum, part) => sum + part.negativePivots, 0);
  }

  /** Each right-hand side is one plane, or with a complex shift two: its real and its imaginary part. */
  solve(rightSides: readonly Float64Array[], solutions: readonly Float64Array[], transposed: boolean): void {
    const { workspace, planes, solveScratch, parts, plan } = this.pencil;
    const plane = (k: number): Float64Array => planes.subarray(k * plan.size, (k + 1) * plan.size);
    for (let first = 0; first < rightSides.length; first += SOLVE_PLANES) {
      const given = Math.min(SOLVE_PLANES, rightSides.length - first);
      const count = given === 1 ? 1 : given + (given % 2);
      for (let k = 0; k < given; k++) plane(k).set(rightSides[first + k]);
      if (count > given) plane(given).fill(0);
      const job = [this.state, transposed, count, planes.byteOffset, solveScratch] as const;
      workspace.parallel('sparseSweep', parts - 1, 0, true, ...job);
      workspace.kernels.sparseSweep(0, 0, parts - 1, true, ...job);
      workspace.kernels.sparseSweep(0, 0, parts - 1, false, ...job);
      workspace.parallel('sparseSweep', parts - 1, 0, false, ...job);
      for (let k = 0; k < given; k++) solutions[first + k].set(plane(k));
    }
  }

  private equilibrate(): void {
    const { workspace, plan, border, solveScratch } = this.pencil;
    workspace.kernels.sparseEquilibrate(this.state, plan.tree.fronts, border, plan.border.length, solveScratch);
  }

  private preparePart(part: number): void {
    const { workspace, plan } = this.pencil;
    const { frontSize, stackBytes, factorBytes, panels } = this.needs.parts[part];
    const [from, to] = plan.tree.partStart.subarray(part, part + 2);
    const places = workspace.allocate(4 * plan.size);
    workspace.kernels.sparseSetPart(
      this.state,
      part,
      from,
      to,
      places,
      workspace.allocate(PANEL_RECORD_BYTES * panels),
    );
    this.supplyFront(part, frontSize);
    this.supplyStack(part, stackBytes);
    this.supplyFactors(part, factorBytes);
  }

  private supplyFront(part: number, size: number): void {
    const { workspace } = this.pencil;
    const { indices, entries } = frontBytes(size, this.needs);
    workspace.kernels.sparseSupplyFront(
      this.state,
      part,
      size,
      workspace.allocate(indices),
      workspace.allocate(entries),
    );
  }

  private supplyStack(part: number, bytes: number): void {
    const { workspace } = this.pencil;
    this.stackBytes[part] = bytes;
    workspace.kernels.sparseSupplyStack(this.state, part, workspace.allocate(bytes), bytes);
  }

  private supplyFactors(part: number, bytes: number): void {
    const { workspace, plan } = this.pencil;
    workspace.kernels.sparseSupplyFactors(
      this.state,
      part,
      workspace.allocate((plan.symmetric ? 1 : 2) * bytes),
      bytes,
    );
  }

  /** Each round finishes a panel of each unfinished part or gives it what it lacks for that, so the rounds end. */
  private factorParts(first: number, count: number, sharedFlops: number): void {
    for (let done = count === 0; !done;) {
      this.pencil.workspace.parallel('sparseFactor', count, this.state, first, sparseTuning.reportFlops, sharedFlops);
      const reports = this.readReports();
      done = true;
      for (let part = first; part < first + count; part++) {
        done &&= reports[part].status === Status.Done;
        this.serve(part, reports[part]);
      }
      this.reportProgress(reports.reduce((sum, part) => sum + part.flops, 0) / this.needs.flops);
    }
  }

  /** Delayed pivots can take the work past its prediction. */
  private reportProgress(fraction: number): void {
    if (!(fraction >= this.reported + PROGRESS_STEP)) return;
    this.reported = fraction;
    this.progress(Math.min(1, fraction));
  }

  private serve(part: number, { status, wanted }: PartReport): void {
    const { workspace } = this.pencil;
    const extraFactorBytes = 16 * Math.ceil((EXTRA_SHARE * this.needs.parts[part].factorBytes) / 16);
    switch (status) {
      case Status.NeedsFront:
        return this.supplyFront(part, Math.ceil(1.25 * wanted));
      case Status.NeedsStack:
        return this.supplyStack(part, this.stackBytes[part] + 2 * wanted);
      case Status.NeedsFactors:
        return this.supplyFactors(part, wanted + extraFactorBytes);
      case Status.NeedsUpdate:
        return workspace.parallel('sparseUpdate', 2 * workspace.threads, this.state, part, 2 * workspace.threads);
      case Status.Singular: {
        const { re, im } = this.shift;
        const shift = im === 0 ? `${re}` : `${re} ${im < 0 ? '-' : '+'} ${Math.abs(im)}i`;
        throw new SingularError(`A − σE is singular for σ = ${shift}: that is an eigenvalue, or every σ is.`);
      }
    }
  }

  private readReports(): PartReport[] {
    return this.needs.parts.map((_, part) => {
      this.pencil.workspace.kernels.sparseReport(this.state, part, this.report.byteOffset);
      const [status, wanted, flops, growth, negativePivots] = this.report;
      return { status, wanted, flops, growth, negativePivots };
    });
  }
}
