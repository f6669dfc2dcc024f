import { builtin } from './builtins';
import { tuning } from './tuning';

// Slots of the control block. A thread first claims a task and only then reads the job, which cannot change while
// one of its tasks is unfinished. The counter that idle threads watch has a cache line to itself.
const UNCLAIMED = 0;
const UNFINISHED = 16;
const SLEEPERS = 17;
const FAILED = 18;
const TASKS = 19;
const KERNEL = 20;
const ARGUMENT_COUNT = 21;
const PAGES = 22;
const SLOTS = 32;
const MAX_ARGUMENTS = 32;
const STOPPED = -1;

/** Polls before a thread sleeps, a fraction of a millisecond: the gap between two steps of a panel is shorter. */
const SPINS = 30_000;

/** Text, not a file, so that it runs the same from the sources and from any bundle. */
const WORKER_SOURCE = `
const { module, memory, control, values, names, thread, packing, tile } = require('node:worker_threads').workerData;
const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports;
kernels.configureThread(packing, tile);
let pages = 0;
function perform(unclaimed) {
  // Growing by nothing makes this instance see what the main thread has added.
  if (pages !== control[${PAGES}]) pages = memory.grow(0);
  const list = [control[${TASKS}] - unclaimed, thread];
  for (let i = 0; i < control[${ARGUMENT_COUNT}]; i++) list.push(values[i]);
  kernels[names[control[${KERNEL}]]](...list);
}
function awaitWork() {
  for (let spin = 0; spin < ${SPINS}; spin++) if (Atomics.load(control, ${UNCLAIMED}) !== 0) return;
  Atomics.add(control, ${SLEEPERS}, 1);
  Atomics.wait(control, ${UNCLAIMED}, 0);
  Atomics.sub(control, ${SLEEPERS}, 1);
}
for (let unclaimed; (unclaimed = Atomics.load(control, ${UNCLAIMED})) !== ${STOPPED}; ) {
  if (unclaimed === 0) awaitWork();
  else if (Atomics.compareExchange(control, ${UNCLAIMED}, unclaimed, unclaimed - 1) === unclaimed) {
    try {
      perform(unclaimed);
    } catch {
      Atomics.store(control, ${FAILED}, 1);
    }
    if (Atomics.sub(control, ${UNFINISHED}, 1) === 1) Atomics.notify(control, ${UNFINISHED});
  }
}`;

export type Task = (task: number, thread: number, ...rest: (number | boolean)[]) => void;

/** Worker threads that help the calling thread through a loop. It never waits for one to start. */
export class ThreadPool {
  private readonly control = new Int32Array(new SharedArrayBuffer(4 * SLOTS));
  private readonly values = new Float64Array(new SharedArrayBuffer(8 * MAX_ARGUMENTS));
  private readonly names: string[];

  /** Starts one worker for each packing buffer. */
  constructor(module: WebAssembly.Module, memory: WebAssembly.Memory, packingBuffers: readonly number[]) {
    this.names = WebAssembly.Module.exports(module).map(({ name }) => name);
    const { Worker } = builtin('worker_threads');
    const { control, values, names } = this;
    packingBuffers.forEach((packing, index) => {
      const workerData = {
        module,
        memory,
        control,
        values,
        names,
        thread: index + 1,
        packing,
        tile: tuning.registerTile,
      };
      try {
        const worker = new Worker(WORKER_SOURCE, { eval: true, workerData, execArgv: [], env: {} });
        worker.on('error', ignoreFailedStart).unref();
      } catch {
        ignoreFailedStart();
      }
    });
  }

  run(name: string, kernel: Task, tasks: number, values: readonly (number | boolean)[], pages: number): void {
    const { control } = this;
    for (let i = 0; i < values.length; i++) this.values[i] = Number(values[i]);
    control[TASKS] = control[UNFINISHED] = tasks;
    control[KERNEL] = this.names.indexOf(name);
    control[ARGUMENT_COUNT] = values.length;
    control[PAGES] = pages;
    control[FAILED] = 0;
    Atomics.store(control, UNCLAIMED, tasks);
    if (Atomics.load(control, SLEEPERS) > 0) Atomics.notify(control, UNCLAIMED, tasks - 1);

    let failure: unknown;
    for (let unclaimed; (unclaimed = Atomics.load(control, UNCLAIMED)) > 0;) {
      if (Atomics.compareExchange(control, UNCLAIMED, unclaimed, unclaimed - 1) !== unclaimed) continue;
      try {
        kernel(tasks - unclaimed, 0, ...values);
      } catch (error) {
        failure = error;
      }
      Atomics.sub(control, UNFINISHED, 1);
    }
    for (let spin = 0, unfinished; (unfinished = Atomics.load(control, UNFINISHED)) > 0; spin++) {
      if (spin > SPINS) Atomics.wait(control, UNFINISHED, unfinished);
    }
    if (failure || control[FAILED])
      throw new Error(`The kernel ${name} failed in a parallel loop.`, { cause: failure });
  }

  stop(): void {
    Atomics.store(this.control, UNCLAIMED, STOPPED);
    Atomics.notify(this.control, UNCLAIMED);
  }
}

/** A worker that cannot start claims no task, so the other threads do its share and the result is the same. */
function ignoreFailedStart(): void {}
