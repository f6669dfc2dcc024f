import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Steady } from '../../webview/state/steady';

test('a changing value is held for its period, the last one follows by itself, and a final one shows at once', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout', 'Date'] });
  const redraw = t.mock.fn();
  const steady = new Steady(250, redraw);
  assert.equal(steady.shown('first', true), 'first');
  t.mock.timers.tick(249);
  assert.deepEqual([steady.shown('second', true), steady.shown('third', true)], ['first', 'first']);
  t.mock.timers.tick(250);
  assert.equal(redraw.mock.callCount(), 1);
  assert.deepEqual([steady.shown('third', true), steady.shown('fourth', true)], ['third', 'third']);
  assert.equal(steady.shown('final', false), 'final');
  t.mock.timers.tick(1000);
  assert.equal(redraw.mock.callCount(), 1);
});
