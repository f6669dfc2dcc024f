import assert from 'node:assert/strict';
import { test } from 'node:test';
import { closedLoop, movedModes } from '../../bench/harness/checks';
import { holdContest } from '../../bench/harness/contest';
import { plantWithSixUnstableModes } from '../../bench/harness/plants';
import { formatTables } from '../../bench/harness/table';
import { fromRows, toRows, transpose } from '../../src/linalg/dense/matrix';
import { assertClose, times } from '../linalg/dense/support';

const runtimes = [{ path: process.execPath, version: '24.0.0' }];
const answering = (seconds, answer) => ({ name: 'Peer', run: () => ({ seconds, peakBytes: null, answer: answer() }) });

function report(product, peer) {
  const check = (answer) => {
    if (answer < 0) throw new Error('the answer is negative');
    return { note: `cost ${answer}`, cost: answer };
  };
  const job = { name: 'job', title: 'Job', mustReach: 2, aim: 1, prepare: () => ({ product, peer, check }) };
  return formatTables([holdContest(job, runtimes)], runtimes);
}

test('a time is judged against the peer, and a missing peer is named', () => {
  const peer = answering(1, () => 5);
  assert.match(
    report(
      answering(1.5, () => 5),
      peer,
    ),
    /1\.5× \| 2× \/ 1× \| met/,
  );
  assert.match(
    report(
      answering(3, () => 5),
      peer,
    ),
    /missed/,
  );
  assert.match(
    report(peer, { ...peer, missing: () => 'it was not found' }),
    /Peer is left out, since it was not found/,
  );
});

test('a wrong, worse or changing answer fails however fast it came', () => {
  const peer = answering(1, () => 5);
  let calls = 0;
  assert.match(
    report(
      answering(0.1, () => -1),
      peer,
    ),
    /\*\*failed[^]*is negative/,
  );
  assert.match(
    report(
      answering(0.1, () => 6),
      peer,
    ),
    /\*\*failed[^]*worse than the peer/,
  );
  assert.match(
    report(
      answering(0.1, () => calls++),
      peer,
    ),
    /\*\*failed[^]*changed from one run/,
  );
});

test('the large plant has the subspace that its check relies on, and a gain outside it is caught', () => {
  const plant = plantWithSixUnstableModes(30, 3);
  assertClose(times(transpose(plant.W), plant.A), times(plant.S, transpose(plant.W)));
  assert.throws(() => movedModes(plant, toRows(transpose(plant.B))), /gain on kept modes/);
});

test('the condition of an oscillator with eigenvectors (1, ±2i) is 5/2', () => {
  const { condition } = closedLoop(
    fromRows([
      [0, 1],
      [0, 0],
    ]),
    fromRows([[0], [1]]),
    [[4, 0]],
  );
  assert.ok(Math.abs(condition - 2.5) < 1e-14);
});
