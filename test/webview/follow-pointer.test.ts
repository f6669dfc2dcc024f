import assert from 'node:assert/strict';
import { test } from 'node:test';
import { followPointer, paced } from '../../webview/plane/follow-pointer';

const page = new EventTarget();
globalThis.addEventListener = page.addEventListener.bind(page);
globalThis.PointerEvent = class extends Event {};
const plot = { getBoundingClientRect: () => ({ left: 10, top: 20 }), clientLeft: 0, clientTop: 0 };

const send = (type, clientX, clientY, pointerType = 'mouse') =>
  page.dispatchEvent(Object.assign(new PointerEvent(type), { clientX, clientY, pointerType, isPrimary: true }));

function follow(t) {
  const [ending, seen] = [new AbortController(), []];
  t.after(() => ending.abort());
  followPointer(plot, ending.signal, ({ x, y }) => seen.push(`${x} ${y}`));
  return { ending, seen };
}

for (const offset of [0, 894]) {
  test(`a raw update that is ${offset} pixels off comes to the same place as its ordinary move, and sooner`, (t) => {
    const { ending, seen } = follow(t);
    send('pointerrawupdate', 110 + offset, 70 + offset);
    send('pointermove', 110, 70);
    send('pointerrawupdate', 105 + offset, 73 + offset);
    assert.deepEqual(seen, ['100 50', '95 53']);
    ending.abort();
    send('pointermove', 0, 0);
    assert.equal(seen.length, 2);
  });
}

test('a finger is followed by its ordinary moves alone', (t) => {
  const { seen } = follow(t);
  for (const x of [30, 40]) for (const type of ['pointerrawupdate', 'pointermove']) send(type, x, 20, 'touch');
  assert.deepEqual(seen, ['20 0', '30 0']);
});

test('a paced action runs at once, then once a period, never loses the last call, and stops with its signal', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout', 'Date'] });
  const [ending, times] = [new AbortController(), []];
  const call = paced(16, ending.signal, () => times.push(Date.now()));
  for (let now = 0; now < 200; now++) {
    if (now < 20 || now === 100 || now === 101) call();
    if (now === 102) ending.abort();
    t.mock.timers.tick(1);
  }
  assert.deepEqual(times, [0, 16, 32, 100]);
});
