// The built solver, as the editor starts it. process.test.ts has cancelling and crashes.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { SolverClient } from '../../src/solver/client/client';
import { assertNear } from '../editor/support/gains';
import { projectRoot } from '../support/shared';
import { GAIN, MODEL, windowsFolder } from './support';

const client = new SolverClient({ script: join(projectRoot, 'dist/solver.mjs'), log: { info() {}, error() {} } });
after(() => client.dispose());

test('it designs and exports, but never over an input that is spelled otherwise', async (t) => {
  const { folder } = windowsFolder(t, MODEL);
  // VS Code writes the drive in lower case.
  const path = join(folder[0].toLowerCase() + folder.slice(1), 'Plant.m');
  const job = { source: { path, neighbours: true }, options: {} };
  client.hold(path);
  assertNear([...(await client.request('design', job)).report.gain.data], GAIN);

  const saved = await client.request('render', { ...job, format: 'csv', saveTo: join(folder, 'gain.csv') });
  assert.deepEqual(saved, { content: null, findings: [] });
  assertNear(readFileSync(join(folder, 'gain.csv'), 'utf8').split(',').map(Number), GAIN);

  for (const [name, text] of Object.entries(MODEL)) {
    const target = join(folder, name).toUpperCase();
    for (const { findings } of [
      await client.request('render', { ...job, format: 'mat', saveTo: target }),
      await client.request('renderController', { ...job, controller: true, format: 'mat', path: target, save: true }),
    ])
      assert.match(findings[0].message, /it is an input of this design/);
    assert.equal(readFileSync(target, 'utf8'), text);
  }
});
