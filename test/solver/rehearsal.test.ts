import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parsePoles } from '../../src/contract/pole-words';
import { PlantStudy } from '../../src/control/study';
import { SolverService } from '../../src/solver/service';
import { Rehearsal } from '../../src/solver/service-rehearsal';

function setUp(t, n = 2) {
  t.mock.timers.enable({ apis: ['setTimeout', 'Date'] });
  const designs = t.mock.method(PlantStudy.prototype, 'design').mock;
  const service = new SolverService(new Rehearsal());
  const source = { path: 'plant.m', text: `A = diag([2, -(2:${n})]);\nB = ones(${n}, 1);\n` };
  return {
    designs,
    design: (gainView) => service.handle('design', { source, options: { poles: parsePoles('-1') }, gainView }),
    /** The reports of the designs that run by themselves in this time. */
    pass(milliseconds) {
      const before = designs.callCount();
      for (let now = 0; now < milliseconds; now++) t.mock.timers.tick(1);
      return designs.calls.slice(before).map(({ result }) => result);
    },
  };
}

test("the panel's first design is rehearsed once, with designs that succeed, and its own report is kept", async (t) => {
  const { design, designs, pass } = setUp(t);
  await design('too');
  const statuses = pass(2000).map(({ status }) => status);
  assert.deepEqual(statuses, Array(40).fill('ok'));
  await design('too');
  assert.equal(designs.calls.at(-1).result, designs.calls[0].result);
  assert.deepEqual(pass(2000), []);
});

test('a drag ends the rehearsal', async (t) => {
  const { design, pass } = setUp(t);
  await design('too');
  await design('only');
  assert.deepEqual(pass(2000), []);
});

test('a design without a panel is not rehearsed', async (t) => {
  const { design, pass } = setUp(t);
  await design(undefined);
  assert.deepEqual(pass(2000), []);
});

test('a plant of more than 30 states is not rehearsed', async (t) => {
  const { design, pass } = setUp(t, 31);
  assert.ok((await design('too')).report.gain);
  assert.deepEqual(pass(2000), []);
});

test('a fault in a rehearsed design ends the rehearsal and nothing else', async (t) => {
  const { design, designs, pass } = setUp(t);
  await design('too');
  designs.mockImplementationOnce(() => assert.fail('A fault.'));
  assert.equal(pass(2000).length, 1);
});
