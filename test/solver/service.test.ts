import assert from 'node:assert/strict';
import { linkSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { FINDING_CODES } from '../../src/contract/findings';
import { SolverService } from '../../src/solver/service/service';
import { codesOf, reals } from '../support/plants';
import { scratchFolder } from '../support/scratch';
import { projectRoot } from '../support/shared';

const PLANT = 'A = [0 1; 2 0];\nB = [0; 1];\nC = [1 0];\n';
const jobFor = (text, options = {}, more = {}) => ({
  source: { path: 'plant.m', text, neighbours: false },
  options,
  ...more,
});
const ask = (name, ...job) => new SolverService().handle(name, jobFor(...job));
const gainOf = async (...job) => [...(await ask('design', ...job)).report.gain.data];

test('a request prevails over the comment line, and that over the design call', async () => {
  const call = `${PLANT}K = place(A, B, [-1 -2]);\n`;
  const commented = `% polewright --poles "-2, -3"\n${call}`;
  assert.deepEqual(await gainOf(call), [4, 3]);
  assert.deepEqual(await gainOf(commented), [8, 5]);
  assert.deepEqual(await gainOf(commented, { poles: reals(-3, -4) }), [14, 7]);
});

test("stabilizing, a margin or an observer sets the file's targets aside", async () => {
  const text = `${PLANT}K = place(A, B, [-1 -2]);\n`;
  for (const job of [[{}, { stabilize: true }], [{ method: 'mirror' }], [{ margin: 0.5 }], [{ observer: true }]]) {
    const { report } = await ask('design', text, ...job);
    assert.deepEqual([report.method, report.moved.length], ['mirror', 1]);
  }
});

test("an lqr call's weights are used unless there are targets", async () => {
  const text = 'A = 0; B = 1;\nK = lqr(A, B, 4, 1);\n';
  assert.ok(Math.abs((await gainOf(text))[0] - 2) < 1e-14);
  assert.deepEqual(await gainOf(text, { poles: reals(-7) }), [7]);
});

test('a setting gives way to the file', async () => {
  const weak = 'A = diag([1 2]); B = [1; 1e-4];\nsys = ss(A, B, [1 1], 0);\n';
  const strict = { defaults: { threshold: 1e-2 } };
  assert.deepEqual(codesOf((await ask('analyze', weak, {}, strict)).report), ['nearly-uncontrollable']);
  assert.deepEqual(codesOf((await ask('analyze', `% polewright --threshold 1e-8\n${weak}`, {}, strict)).report), []);
});

test('a finding about a mode is at the name B, and one about targets at their list', async () => {
  const weak = await ask('inspect', 'A = diag([1 2]);\nB = [1; 1e-9];\nK = place(A, B, [-1 -2]);\n');
  const { range, related } = weak.reports[0].findings[0];
  assert.deepEqual(
    [range.start, range.end],
    [
      { line: 1, column: 0 },
      { line: 1, column: 1 },
    ],
  );
  assert.deepEqual(
    related.map((place) => place.range.start.line),
    [0, 2],
  );
  const lonely = await ask('inspect', `${PLANT}p = [-1+1i, -2];\nK = place(A, B, p);\n`);
  assert.deepEqual(lonely.reports[0].findings[0].range.start, { line: 3, column: 4 });
});

test('an inserted gain goes stale when the plant changes, and only then', async () => {
  const inspect = async (text) => codesOf((await ask('inspect', text)).reports[0]);
  const placed = `${PLANT}% polewright --var K=K --poles "-1, -2"\nK = [4 3];\n`;
  assert.deepEqual(await inspect(placed), []);
  assert.deepEqual(await inspect(placed.replace('2 0]', '2.5 0]')), ['stale-gain']);
  const optimal = 'A = 0; B = 1;\nK = lqr(A, B, 4, 1);\n% polewright --var K=K --method lqr\nK = 2;\n';
  assert.deepEqual(await inspect(optimal), []);
  assert.deepEqual(await inspect(optimal.replace('A = 0', 'A = 1')), ['stale-gain']);
});

test('a file with no plant, or a system that is not there, is a finding', async () => {
  assert.deepEqual(codesOf((await ask('design', 'x = 1;\n')).report), ['no-system']);
  assert.deepEqual(codesOf((await ask('design', `${PLANT}K = place(A, B, [-1 -2]);`, { system: 2 })).report), [
    'invalid-option',
  ]);
});

test('a file on disk is read again once it has changed', async (context) => {
  const folder = scratchFolder(context);
  const service = new SolverService();
  const job = { source: { path: join(folder, 'plant.json'), neighbours: true }, options: {} };
  for (const a of [1, 20]) {
    writeFileSync(job.source.path, JSON.stringify({ A: [[a]], B: [[1]], poles: [-1] }));
    assert.deepEqual([...(await service.handle('design', job)).report.gain.data], [a + 1]);
  }
});

test('a comparison has a row for each method, with the reason where one does not apply', async () => {
  const rows = await ask('compare', 'A = [1 1; 0 2]; B = eye(2);\nK = place(A, B, [-1 -2]);\n');
  assert.deepEqual(
    rows.filter(({ status }) => status === 'failed').map(({ method }) => method),
    ['hessenberg'],
  );
  assert.equal(rows.filter(({ metrics }) => metrics.gainNorm > 0).length, 5);
  assert.match(rows[0].reason, /robust|deflation/);
});

test('every finding code has a section in the manual, and its example raises it', async () => {
  const manual = readFileSync(join(projectRoot, 'docs/diagnostics.md'), 'utf8');
  const sections = manual.split(/^### /m).slice(1);
  assert.deepEqual(sections.map((section) => section.split('\n')[0]).sort(), [...FINDING_CODES].sort());
  for (const section of sections) {
    const [code] = section.split('\n');
    const example = /```matlab\n([^`]*)```/.exec(section)?.[1];
    if (!example) continue;
    const { findings, reports } = await ask('inspect', example);
    const raised = codesOf({ findings: [...findings, ...reports.flatMap((report) => report.findings)] });
    assert.ok(raised.includes(code), `the example of ${code} raises ${raised.join(', ') || 'nothing'}`);
  }
});

test('as the user types, a script with no control code gets only a glance; a command reads it in full', async () => {
  const long = 'A = [0 1; 0 0]; B = [0; 1];\nfor k = 1:20000, A(2, 1) = A(2, 1) + 1; end\n';
  const twoInputs = 'A = [0 1; 2 0]; B1 = [0; 1]; B2 = [1; 1];\n';
  assert.deepEqual(codesOf(await ask('outline', twoInputs)), ['ambiguous-system']);
  assert.deepEqual(await gainOf(long, { poles: reals(-1, -2) }), [20002, 3]);
  assert.deepEqual((await ask('inspect', long)).systems, []);
  for (const text of [long, twoInputs]) assert.deepEqual((await ask('inspect', text)).findings, []);
  assert.equal((await ask('inspect', `${long}K = place(A, B, [-1 -2]);`)).systems.length, 1);
});

test('a zero B is no fault in a model of a free response, but is one in a design', async () => {
  const codes = async (call) => codesOf((await ask('inspect', `A = [1 0; 0 -1]; B = [0; 0];\n${call}`)).reports[0]);
  assert.deepEqual(await codes('G = ss(A, B, [1 1], 0);'), []);
  assert.ok((await codes('K = place(A, B, [-1 -2]);')).includes('uncontrollable-mode'));
});

test('a large stable plant has the response of its four least stable modes', async () => {
  const request = { kind: 'response', stimulus: { kind: 'initial', state: 'all' }, signal: { kind: 'norm' } };
  for (const subspace of ['schur', 'krylov']) {
    const text = "A = spdiags(-(1:300)', 0, 300, 300); B = ones(300, 1);";
    const { sizes, projected, times, open } = await ask('explore', text, { subspace }, { stabilize: true, request });
    assert.deepEqual([sizes.states, projected], [4, true]);
    const slowestRate = Math.log(open.at(-1) / open.at(-2)) / (times.at(-1) - times.at(-2));
    assert.ok(Math.abs(slowestRate + 1) < 0.01, `${slowestRate}`);
  }
});

test('during a drag, a large gain stays in the solver and only its view is sent', async () => {
  const text = "n = 20000; A = spdiags([1; -(2:n)'], 0, n, n); B = ones(n, 1);";
  const service = new SolverService();
  const design = (gainView) => service.handle('design', jobFor(text, { poles: reals(-3) }, { gainView }));
  const [whole, held] = [await design('too'), await design('only')];
  assert.deepEqual([whole.report.gain.cols, held.report.gain], [20000, null]);
  assert.ok(Math.abs(held.gainView.high[0][0] - 4) < 1e-10);
});

test('weights that cannot be read are replaced by no others, in the comparison or the check of an inserted gain', async () => {
  const text = `${PLANT}K = lqr(A, B, measured(), 1);\n% polewright --var K=K --method lqr\nK = [40 9];\n`;
  const rows = await ask('compare', text, { poles: reals(-1, -2) });
  const { status, reason, metrics } = rows.find(({ method }) => method === 'lqr');
  assert.deepEqual([status, metrics.gainNorm], ['failed', null]);
  assert.match(reason, /measured/);
  assert.deepEqual(codesOf((await ask('inspect', text)).reports[0]), ['unresolved-value']);
});

test("of a file with both gains of an observer, the one of the call's own form is checked", async (t) => {
  const gains = join(scratchFolder(t, { 'gains.json': '{ "L": [[0.25]], "M": [[0.5]] }' }), 'gains.json');
  const source = { path: 'plant.m', text: 'M = dlqe(0.5, 1, 1, 1, 1);', neighbours: true };
  for (const [form, name] of [
    [undefined, 'M'],
    ['predictor', 'L'],
  ]) {
    const options = { observer: true, form, with: { K: gains } };
    const { report, systems } = await new SolverService().handle('analyze', { source, options });
    assert.deepEqual([systems[0].origins.K.name, report.closedLoop], [name, reals(0.25)]);
  }
});

test('an export never goes over a file that the design reads, by whatever name', async (t) => {
  const files = { 'plant.m': 'rig\nK = place(A, B, [-1 -2]);\n', 'rig.m': PLANT };
  const folder = scratchFolder(t, files);
  const service = new SolverService();
  const job = { source: { path: join(folder, 'plant.m'), neighbours: true }, options: {}, format: 'mat' };
  for (const [name, text] of Object.entries(files)) {
    const link = join(folder, `link to ${name}`);
    linkSync(join(folder, name), link);
    for (const { findings } of [
      await service.handle('render', { ...job, saveTo: link }),
      await service.handle('renderController', { ...job, controller: true, path: link, save: true }),
    ])
      assert.match(findings[0].message, /it is an input of this design/);
    assert.equal(readFileSync(link, 'utf8'), text);
  }
});
