import assert from 'node:assert/strict';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { test } from 'node:test';
import { multiply } from '../../../src/linalg/dense/product';
import { completeSchurForm, reduceForEigenvalues, schur } from '../../../src/linalg/dense/schur';
import { randomMatrix, seededRandom } from '../../../src/linalg/random';
import { Block, product } from '../../../src/linalg/wasm/block';
import { Workspace } from '../../../src/linalg/wasm/workspace';
import { TINY_BLOCKS, withTuning } from '../dense/support';

/** The workers that `job` starts, referenced so that the test can wait for their events. */
function workersOf(job) {
  const workers = [];
  const note = ({ worker }) => workers.push(worker);
  subscribe('worker_threads', note);
  job();
  unsubscribe('worker_threads', note);
  for (const worker of workers) worker.ref();
  return workers;
}

const allEmit = (workers, event) => Promise.all(workers.map((worker) => once(worker, event)));
const A = randomMatrix(60, 60, seededRandom(1));

function square(workspace) {
  const block = Block.from(workspace, A);
  return withTuning(TINY_BLOCKS, () => product('NN', block, block).toDense());
}

/** Whether a worker has packed an operand: its buffer lies between the calling thread's and the first allocation. */
function workerHasComputed(workspace, firstAddress) {
  return workspace.heap.subarray((firstAddress - 20 * 2 ** 16) / 8, firstAddress / 8).some((value) => value !== 0);
}

test('small problems start no threads', () => {
  assert.deepEqual(
    workersOf(() => [schur(A), multiply(A, A)]),
    [],
  );
});

test('results are the same bits on any number of threads, and the threads end with their workspace', async () => {
  const results = [];
  for (const threads of [1, 2, 3]) {
    const workspace = new Workspace({ threads });
    const workers = workersOf(() => square(workspace));
    assert.equal(workers.length, threads - 1);
    await allEmit(workers, 'online');
    // The memory grows under the running workers.
    workspace.allocate(2 ** 26);
    withTuning(TINY_BLOCKS, () => {
      const reduction = reduceForEigenvalues(workspace, A);
      results.push(completeSchurForm(reduction, reduction.packed));
    });
    workspace.release();
    await allEmit(workers, 'exit');
  }
  assert.deepEqual(results[1], results[0]);
  assert.deepEqual(results[2], results[0]);
});

test('a worker takes a share of the tasks', async () => {
  const workspace = new Workspace({ threads: 2 });
  const start = workspace.mark();
  const expected = square(new Workspace({ threads: 1 }));
  await allEmit(
    workersOf(() => square(workspace)),
    'online',
  );
  for (let round = 0; round < 20_000 && !workerHasComputed(workspace, start); round++) {
    assert.deepEqual(
      workspace.scoped(() => square(workspace)),
      expected,
    );
  }
  workspace.release();
  assert.ok(workerHasComputed(workspace, start));
});

test('a trap in a task is an error, and the threads carry on', () => {
  const workspace = new Workspace({ threads: 2 });
  const outside = 2 ** 31;
  assert.throws(() => workspace.parallel('luInverseTask', 4, 1, 4, outside, 4, outside), /luInverseTask failed/);
  assert.deepEqual(square(workspace), square(new Workspace({ threads: 1 })));
  workspace.release();
});

test('the threads of the default workspace end after the job', async () => {
  process.env.POLEWRIGHT_THREADS = '2';
  const workers = workersOf(() => withTuning(TINY_BLOCKS, () => [multiply(A, A), multiply(A, A)]));
  assert.equal(workers.length, 1);
  await allEmit(workers, 'exit');
});
