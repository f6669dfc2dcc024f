import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { ProgressNotice } from '../../src/editor/progress';

function setUp(t) {
  t.mock.timers.enable({ apis: ['setTimeout', 'Date'] });
  const toasts = [];
  const open = (cancel) => {
    const toast = { cancel, said: [], closed: false };
    toasts.push(toast);
    return { say: (message) => toast.said.push(message), close: () => (toast.closed = true) };
  };
  const onIdle = t.mock.fn();
  const notice = new ProgressNotice(open, onIdle);
  const pass = (milliseconds) => Array.from({ length: milliseconds }, () => t.mock.timers.tick(1));
  const taking = (milliseconds, step = 'Reading') => notice.run(step, async () => pass(milliseconds));
  const endless = (step) => notice.run(step, ({ signal }) => once(signal, 'abort'));
  return { toasts, onIdle, pass, taking, endless };
}

test('quick jobs show nothing, and leave nothing behind', async (t) => {
  const { toasts, onIdle, pass, taking } = setUp(t);
  await taking(399);
  await taking(399);
  pass(5000);
  assert.deepEqual([toasts, onIdle.mock.callCount()], [[], 1]);
});

for (const reading of [401, 5000]) {
  test(`a design that follows ${reading} ms of reading takes over its notification, Cancel included`, async (t) => {
    const { toasts, onIdle, pass, taking, endless } = setUp(t);
    await taking(reading);
    pass(100);
    const design = endless('Designing');
    pass(5000);
    assert.deepEqual(
      toasts.map(({ said, closed }) => [said, closed]),
      [[['Reading', 'Designing'], false]],
    );
    assert.equal(onIdle.mock.callCount(), 0);
    toasts[0].cancel();
    await design;
    assert.ok(toasts[0].closed);
  });
}

test('a notification lasts for as long as VS Code would show it, and then closes', async (t) => {
  const { toasts, pass, taking } = setUp(t);
  await taking(401);
  pass(798);
  assert.ok(!toasts[0].closed);
  pass(1);
  assert.ok(toasts[0].closed);
});

test('Cancel stops every job of the source, and a job after it gets a new notification', async (t) => {
  const { toasts, pass, taking, endless } = setUp(t);
  const both = Promise.all([endless('Designing'), endless('Exporting the gain')]);
  pass(400);
  toasts[0].cancel();
  await both;
  await taking(400);
  assert.deepEqual(
    toasts.map(({ closed }) => closed),
    [true, false],
  );
});
