import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import { SolverService } from '../../../src/solver/service/service';
import { choicesForMode } from '../../../webview/state/choices';
import { toggle } from '../../../webview/state/editing';
import { openPanel } from './open-panel';

async function started() {
  const panel = openPanel();
  panel.loadPage();
  assert.deepEqual(await panel.gain(), [7, 4]);
  return panel;
}

test('a drag keeps one quick request in flight, skips to the latest, and ends with a full one', async () => {
  const panel = await started();
  const release = panel.hold();
  for (const target of [-4, -5, -6]) panel.aim(`-1, ${target}`, true);
  release();
  assert.deepEqual(await panel.gain(), [10, 7]);
  assert.equal(panel.store.atRest, false);
  panel.aim('-1, -6');
  await panel.gain();
  const sent = panel.requests.slice(1).map(({ options }) => [options.poles[1].re, options.metrics]);
  assert.deepEqual(sent, [
    [-4, 'quick'],
    [-6, 'quick'],
    [-6, undefined],
  ]);
  assert.equal(panel.store.atRest, true);
});

test('a result for an outdated version of the file is never shown', async () => {
  const panel = await started();
  const release = panel.hold();
  panel.aim('-2, -3');
  await turn();
  panel.edit({ a: 9 });
  release();
  assert.deepEqual(await panel.gain(), [15, 5]);
  assert.equal(panel.results.length, 2);
});

test('targets from the panel outlast an edit of the plant, but not one of the targets', async () => {
  const panel = await started();
  panel.aim('-2, -5');
  await panel.gain();
  panel.edit({ a: 1 });
  assert.deepEqual(await panel.gain(), [11, 7]);
  panel.edit({ a: 1, targets: [-6, -7] });
  assert.deepEqual(await panel.gain(), [43, 13]);
  assert.equal(panel.store.choices.options.poles, undefined);
});

test('keeping a mode leaves it where it is', async () => {
  const panel = await started();
  const { moved, targets } = panel.store.plan;
  const stable = moved.findIndex(({ re }) => re < 0);
  const p = targets[1 - stable].re;
  toggle(panel.store, moved[stable]);
  assert.deepEqual(await panel.gain(), [4 - 2 * p, 2 - p]);
});

test('a target of the user turns a stabilization into a design of the same modes', async () => {
  const panel = await started();
  const { store } = panel;
  store.choose(choicesForMode(store.choices, 'stabilize', store.result));
  assert.deepEqual(await panel.gain(), [8, 4]);
  panel.aim('-5');
  assert.deepEqual(await panel.gain(), [14, 7]);
  assert.equal(store.choices.mode, 'design');
  assert.deepEqual(store.choices.options.move, { kind: 'unstable' });
});

test('a method that chooses its own poles sets the targets aside without losing them', async () => {
  const panel = await started();
  panel.aim('-2, -5');
  panel.store.adopt('mirror');
  assert.deepEqual(await panel.gain(), [8, 4]);
  panel.store.adopt('hessenberg');
  assert.deepEqual(await panel.gain(), [14, 7]);
});

test('a page that was hidden gets its design back without a new request', async () => {
  const panel = await started();
  panel.aim('-2, -5');
  await panel.gain();
  panel.loadPage();
  assert.deepEqual(await panel.gain(), [14, 7]);
  assert.equal(panel.requests.length, 2);
  assert.equal(panel.store.atRest, true);
});

test('after a cancel there is no design to insert until it is run again', async () => {
  const panel = await started();
  const release = panel.hold();
  const outcome = panel.session.start({ mode: 'stabilize', options: {} });
  panel.session.cancel();
  release();
  assert.equal(await outcome, undefined);
  assert.equal(panel.store.activity.kind, 'cancelled');
  panel.session.refresh();
  assert.deepEqual(await panel.gain(), [8, 4]);
  assert.equal(panel.store.activity.kind, 'idle');
});

test('a solver that dies is reported, and leaves no design behind', async () => {
  const panel = await started();
  panel.gate = { then: (_, reject) => reject(new Error('The solver ran out of memory.')) };
  panel.aim('-2, -5');
  assert.equal(await panel.session.settled(), undefined);
  assert.deepEqual(panel.store.activity, { kind: 'failed', message: 'The solver ran out of memory.' });
});

test('a dragged target is drawn together with its answer, or alone if that is late', async (t) => {
  const panel = await started();
  t.mock.timers.enable({ apis: ['setTimeout', 'Date'], now: Date.now() });
  panel.drawings = 0;
  panel.aim('-1, -4', true);
  await panel.gain();
  t.mock.timers.tick(100);
  assert.equal(panel.drawings, 1);
  const release = panel.hold();
  panel.aim('-1, -5', true);
  t.mock.timers.tick(40);
  assert.equal(panel.drawings, 2);
  release();
  assert.deepEqual(await panel.gain(), [9, 6]);
});

test('many modes travel packed, and both the page and the caller get each as the solver found it', async () => {
  // Unstable modes (simple, double, out of reach, barely reached), a stable pair, and a mode at rest.
  const text = `A = blkdiag(diag([5, 1, 1, 2, 3]), [-1 5; -5 -1], diag(-(4:500)), 0);
B = [1; 1; 1; 0; 1e-9; ones(500, 1)];
% polewright --subspace schur
K = place(A, B, -0.5);
`;
  const panel = openPanel(text, 'plant.m');
  panel.loadPage();
  const { outcome } = await panel.session.settled();
  const plain = await new SolverService().handle('design', { source: { path: 'plant.m', text }, options: {} });
  assert.equal(plain.report.modes.length, 505);
  assert.equal(new Set(plain.report.modes.map(({ verdict }) => verdict)).size, 4);
  assert.equal(plain.report.closedLoop.length, 505);
  assert.deepEqual(panel.results[0].report.modes, []);
  for (const { report } of [outcome, panel.store.result]) {
    for (const key of ['modes', 'openLoop', 'closedLoop']) assert.deepEqual(report[key], plain.report[key], key);
  }
  assert.deepEqual(structuredClone(outcome.report), plain.report);
});

test('only a choice may start SLEPc, and neither opening the file nor editing it', async () => {
  const panel = await started();
  panel.aim('-2, -3');
  await panel.gain();
  // New targets in the file make the session ask a second time by itself.
  panel.edit({ targets: [-5, -6] });
  await panel.gain();
  assert.deepEqual(
    panel.requests.map(({ engine }) => engine.isUnprompted),
    [true, false, true, true],
  );
});
