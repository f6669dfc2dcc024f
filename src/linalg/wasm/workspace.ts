import type { Kernels } from '../../../build/kernels';
import { CapacityError } from '../errors';
import { builtin } from './builtins';
import { kernelModule } from './module';
import { noteReleased, reclaimReleased } from './reclaim';
import { type Task, ThreadPool } from './threads';
import { tuning } from './tuning';

const PAGE = 2 ** 16;
const MAX_PAGES = 2 ** 16;
const MAX_THREADS = 8;
const PACKING_BYTES = 20 * PAGE;
const ALIGNMENT = 64;

/** The first page holds the kernels' constants. A packing buffer for each thread follows, untouched until used. */
const packingBuffer = (thread: number): number => PAGE + thread * PACKING_BYTES;

type TaskArguments<Kernel> = Kernel extends (task: number, thread: number, ...rest: infer Rest) => void ? Rest : never;

/** POLEWRIGHT_THREADS overrides the number of cores. */
function defaultThreads(): number {
  const requested = Math.floor(Number(process.env.POLEWRIGHT_THREADS));
  return requested >= 1 ? requested : builtin('os').availableParallelism();
}

/** Workers hold the memory, so those of a workspace that was dropped without `release` must be stopped too. */
const abandoned = new FinalizationRegistry<ThreadPool>((pool) => pool.stop());

/**
 * One shared WebAssembly memory of up to 4 GiB, the kernels instantiated on it, and the threads that work on it.
 *
 *     const workspace = new Workspace();
 *     const x = workspace.doubles(n);
 *     workspace.kernels.scaleVector(n, 2, x.byteOffset);
 *     workspace.release();
 *
 * A view's `byteOffset` is its address. Shared memory never moves, so views stay valid as it grows. Allocation is a
 * stack: `reset(mark)` and `scoped` free all that came later. An address that a kernel returns needs `>>> 0`.
 */
export class Workspace {
  /** The most that one workspace can allocate. */
  static readonly capacity = (MAX_PAGES - 1) * PAGE - packingBuffer(MAX_THREADS);

  /** The exports of src/kernels/index.ts, run on the calling thread. */
  readonly kernels: Kernels;
  /** How many threads may run the tasks of `parallel`, the calling one included. */
  readonly threads: number;
  /** All of the memory, indexed by address / 8. Growth replaces this view, so do not keep it across an allocation. */
  heap: Float64Array;

  private readonly memory: WebAssembly.Memory;
  private buffer: ArrayBufferLike;
  private pool: ThreadPool | undefined;
  private top: number;
  private highWater: number;

  constructor({ threads = defaultThreads() }: { threads?: number } = {}) {
    this.threads = Math.min(threads, MAX_THREADS);
    this.top = this.highWater = packingBuffer(this.threads);
    this.memory = new WebAssembly.Memory({ initial: this.top / PAGE + 16, maximum: MAX_PAGES, shared: true });
    this.buffer = this.memory.buffer;
    this.heap = new Float64Array(this.buffer);
    const instance = new WebAssembly.Instance(kernelModule(), { env: { memory: this.memory } });
    this.kernels = instance.exports as unknown as Kernels;
    this.kernels.configureThread(packingBuffer(0), tuning.registerTile);
  }

  /** The most bytes that were ever allocated at once. */
  get peakBytes(): number {
    return this.highWater - packingBuffer(this.threads);
  }

  /** The address of `bytes` bytes, aligned to a cache line and not cleared. Throws CapacityError. */
  allocate(bytes: number): number {
    const address = this.top;
    const end = address + Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    if (!(end <= this.buffer.byteLength)) this.growTo(end);
    this.top = end;
    this.highWater = Math.max(this.highWater, end);
    return address;
  }

  /** Allocates zeros. */
  doubles(count: number): Float64Array {
    return this.doublesAt(this.allocateZeros(8 * count), count);
  }

  /** Allocates zeros. */
  integers(count: number): Int32Array {
    return this.integersAt(this.allocateZeros(4 * count), count);
  }

  doublesAt(address: number, count: number): Float64Array {
    return new Float64Array(this.buffer, address, count);
  }

  integersAt(address: number, count: number): Int32Array {
    return new Int32Array(this.buffer, address, count);
  }

  mark(): number {
    return this.top;
  }

  reset(mark: number): void {
    this.top = mark;
  }

  /** Runs `job`, then frees what it allocated. */
  scoped<Result>(job: () => Result): Result {
    const mark = this.top;
    try {
      return job();
    } finally {
      this.top = mark;
    }
  }

  /**
   * Calls the kernel `name(task, thread, ...values)` for task = 0 … tasks − 1 and returns when all have finished.
   * Tasks are claimed in order by whichever thread is free; `thread` < `threads` serves to pick scratch memory.
   * Results are reproducible if tasks write disjoint memory and their split does not depend on `threads`.
   * The first call with several tasks starts the workers, so small jobs should call `kernels` directly.
   */
  parallel<Name extends keyof Kernels>(name: Name, tasks: number, ...values: TaskArguments<Kernels[Name]>): void {
    const kernel = this.kernels[name] as unknown as Task;
    const rest = values as (number | boolean)[];
    if (tasks > 1 && this.threads > 1) this.startedPool().run(name, kernel, tasks, rest, this.buffer.byteLength / PAGE);
    else for (let task = 0; task < tasks; task++) kernel(task, 0, ...rest);
  }

  /** Lets the workers start while the caller still prepares its first parallel loop. */
  startThreads(): this {
    if (this.threads > 1) this.startedPool();
    return this;
  }

  /** A later parallel loop starts them again. */
  stopThreads(): void {
    this.pool?.stop();
    this.pool = undefined;
  }

  /** Ends the threads. The memory goes back to the system once nothing refers to this workspace or its views. */
  release(): void {
    this.stopThreads();
    noteReleased(this.peakBytes);
  }

  private startedPool(): ThreadPool {
    if (!this.pool) {
      const buffers = Array.from({ length: this.threads - 1 }, (_, worker) => packingBuffer(worker + 1));
      this.pool = new ThreadPool(kernelModule(), this.memory, buffers);
      abandoned.register(this, this.pool);
    }
    return this.pool;
  }

  /** Memory that was never handed out is zero already, and costs nothing until it is touched. */
  private allocateZeros(bytes: number): number {
    const used = this.highWater;
    const address = this.allocate(bytes);
    const dirty = Math.min(bytes, used - address);
    if (dirty > 0) this.kernels.scaleVector(Math.ceil(dirty / 8), 0, address);
    return address;
  }

  private growTo(end: number): void {
    const needed = Math.ceil(end / PAGE);
    const size = `${(end / 2 ** 30).toFixed(1)} GiB`;
    if (!(needed < MAX_PAGES)) throw new CapacityError(`The job needs ${size} of working memory; the limit is 4 GiB.`);
    reclaimReleased();
    const pages = this.buffer.byteLength / PAGE;
    try {
      this.memory.grow(Math.min(MAX_PAGES - 1, Math.max(needed, pages + Math.min(pages, 1024))) - pages);
    } catch (cause) {
      throw new CapacityError(`The job needs ${size} of working memory, which the system refused.`, { cause });
    }
    this.buffer = this.memory.buffer;
    this.heap = new Float64Array(this.buffer);
  }
}
