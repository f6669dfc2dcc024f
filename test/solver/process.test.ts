import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { constants, getPriority, tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { CrashLoop, SolverClient } from '../../src/solver/client/client';
import { isRunning } from '../editor/support/processes';
import { until } from '../editor/support/until';
import { builtProgram } from '../support/programs';

const folder = mkdtempSync(join(tmpdir(), 'polewright procédé '));
after(() => rmSync(folder, { recursive: true, force: true }));
const [script, parentScript] = ['server', 'parent'].map((name) =>
  builtProgram(`test/solver/process-${name}.ts`, folder),
);

const NEVER = 1e9;
const cancelled = { name: 'AbortError' };
const ended = (pid) => until(`process ${pid} to end`, () => !isRunning(pid));

function setUp(t, options = {}) {
  const log = [];
  const loops = [];
  const record = (line) => log.push(line);
  const onCrashLoop = (message) => loops.push(message);
  const client = new SolverClient({ script, log: { info: record, error: record }, onCrashLoop, ...options });
  t.after(() => client.dispose());
  const hold = client.hold('a');
  const ask = (text, { name = 'design', path = 'a', argument = undefined, ...control } = {}) =>
    client.request(name, { source: { path, text }, argument }, control);

  /** Resolves once the solver is at work on the request. */
  const begin = (text, rest = {}) =>
    new Promise((resolve) => {
      const controller = new AbortController();
      const cancel = () => (controller.abort(), assert.rejects(result, cancelled));
      const progress = ({ message }) => resolve({ pid: Number(/\d+/.exec(message)[0]), result, cancel });
      const result = ask(text, { ...rest, signal: controller.signal, progress });
    });
  return { client, log, loops, hold, ask, begin };
}

test('a solver is started when first needed, and then reused', async (t) => {
  const { ask, log } = setUp(t, { env: () => ({ POLEWRIGHT_THREADS: '3' }) });
  assert.deepEqual(log, []);
  const [first, second] = await Promise.all([ask('answer'), ask('answer')]);
  assert.notEqual(first.pid, process.pid);
  assert.deepEqual([second.pid, second.handled, second.threads], [first.pid, 2, '3']);
});

test('a solver is not forked on the thread that asks, and runs below normal priority', async (t) => {
  const forked = t.mock.fn();
  subscribe('child_process', forked);
  t.after(() => unsubscribe('child_process', forked));
  const { pid } = await setUp(t).ask('answer');
  assert.equal(forked.mock.callCount(), 0);
  assert.ok(getPriority(pid) >= constants.priority.PRIORITY_BELOW_NORMAL);
});

test("the process that checks open files keeps the editor's own priority", async (t) => {
  const { pid } = await setUp(t).ask('answer', { name: 'inspect' });
  assert.equal(getPriority(pid), getPriority());
});

test('a solver that is ended before it has started does not stay', async (t) => {
  const { client, ask } = setUp(t);
  const threads = [];
  const note = ({ worker }) => threads.push(worker);
  subscribe('worker_threads', note);
  t.after(() => unsubscribe('worker_threads', note));
  const result = ask('spin');
  const [started, exited] = ['message', 'exit'].map((event) => once(threads[0], event));
  client.dispose();
  await assert.rejects(result, cancelled);
  const [[{ pid }]] = await Promise.all([started, exited]);
  assert.equal(isRunning(pid), false);
});

test('typed arrays, NaN, infinity and a negative zero cross unchanged', async (t) => {
  const argument = { data: Float64Array.of(NaN, -0, 5e-324), limit: -Infinity };
  assert.deepEqual((await setUp(t).ask('answer', { argument })).echo, argument);
});

test('an exception is a plain error, with its stack in the log, and the process lives on', async (t) => {
  const { ask, log } = setUp(t);
  await assert.rejects(ask('throw'), { message: 'The matrix bit back.' });
  assert.match(log.join('\n'), /bit back\.\n\s+at /);
  assert.equal((await ask('answer')).handled, 2);
});

test('cancelling a long job ends its process, and the next request works', async (t) => {
  const { ask, begin, log } = setUp(t, { graceMs: 10 });
  const { pid, cancel } = await begin('spin');
  await cancel();
  await ended(pid);
  assert.equal((await ask('answer')).handled, 1);
  assert.doesNotMatch(log.join('\n'), /failed/);
});

test('superseding a quick request keeps the process, and a cancelled one that waits never runs', async (t) => {
  const { ask, begin } = setUp(t, { graceMs: NEVER });
  const gate = join(folder, 'quick');
  const { pid, cancel } = await begin('await', { argument: gate });
  const controller = new AbortController();
  const waiting = ask('spin', { signal: controller.signal });
  const latest = ask('answer');
  controller.abort();
  await Promise.all([assert.rejects(waiting, cancelled), cancel()]);
  await assert.rejects(ask('spin', { signal: controller.signal }), cancelled);
  writeFileSync(gate, '');
  const answer = await latest;
  assert.deepEqual([answer.pid, answer.handled], [pid, 2]);
});

test('a superseded request gets as long as the kept work took, and no longer', async (t) => {
  const { ask, begin } = setUp(t, { graceMs: 1000 });
  t.mock.timers.enable({ apis: ['setTimeout', 'Date'] });
  const pass = (seconds) => Array.from({ length: seconds }, () => t.mock.timers.tick(1000));
  const finishAfter = (seconds, name) => (pass(seconds), writeFileSync(join(folder, name), ''));

  const subspace = await begin('await', { argument: join(folder, 'subspace') });
  finishAfter(30, 'subspace');
  await subspace.result;

  const drag = await begin('await', { argument: join(folder, 'drag') });
  const next = ask('answer');
  await drag.cancel();
  finishAfter(20, 'drag');
  assert.equal((await next).pid, subspace.pid);

  const endless = await begin('spin');
  const last = ask('answer');
  await endless.cancel();
  pass(31);
  assert.notEqual((await last).pid, subspace.pid);
});

test('a long design holds up neither diagnostics nor the design of another file', async (t) => {
  const { ask, begin } = setUp(t);
  const long = await begin('spin');
  const others = await Promise.all([ask('answer', { name: 'inspect' }), ask('answer', { path: 'b' })]);
  assert.equal(new Set([long.pid, ...others.map(({ pid }) => pid)]).size, 3);
  await long.cancel();
});

test('a solver that is ended in mid-request gives a plain message, and what waited is answered', async (t) => {
  const { ask, begin } = setUp(t);
  const { pid, result } = await begin('spin');
  const waiting = ask('answer');
  process.kill(pid, 'SIGKILL');
  await assert.rejects(result, { message: /^The solver (was ended|stopped)[^\n]*next request/ });
  assert.notEqual((await waiting).pid, pid);
});

test('a solver that is ended while idle is replaced without a word', async (t) => {
  const { ask, log } = setUp(t);
  const { pid } = await ask('answer');
  process.kill(pid, 'SIGKILL');
  await until('the end to be noticed', () => log.includes(`Solver ${pid} ended.`));
  assert.notEqual((await ask('answer')).pid, pid);
});

test('running out of memory is named, and the next request works', async (t) => {
  const { ask } = setUp(t, { execArgv: ['--max-old-space-size=32'] });
  await assert.rejects(ask('exhaust'), { message: /^The solver ran out of memory\./ });
  assert.equal((await ask('answer')).handled, 1);
});

test('a crash loop stops its own lane, once, until a restart', async (t) => {
  const { client, ask, hold, log, loops } = setUp(t);
  hold.dispose();
  for (const attempt of [1, 2]) await assert.rejects(ask('exit'), /stopped unexpectedly/, `attempt ${attempt}`);
  await assert.rejects(ask('exit'), CrashLoop);
  await assert.rejects(ask('answer'), CrashLoop);
  assert.equal(log.filter((line) => line.includes('started')).length, 3);
  assert.equal(loops.length, 1);
  assert.match(loops[0], /Restart Solver/);
  assert.equal((await ask('answer', { path: 'b' })).handled, 1);
  client.restart();
  assert.equal((await ask('answer')).handled, 1);
});

test('a solver that cannot start is a plain error too', async (t) => {
  const { ask, log } = setUp(t, { script: join(folder, 'absent.js') });
  await assert.rejects(ask('answer'), /stopped unexpectedly/);
  assert.match(log.join('\n'), /absent\.js/);
});

test("a source's process ends when the last holder lets go", async (t) => {
  const { client, ask, hold } = setUp(t);
  const second = client.hold('a');
  const { pid } = await ask('answer');
  hold.dispose();
  hold.dispose();
  assert.equal((await ask('answer')).pid, pid);
  second.dispose();
  await ended(pid);
  await ended((await ask('answer')).pid);
});

test('the process for diagnostics ends when a large model or the last file is closed, and only then', async (t) => {
  const { client, ask } = setUp(t);
  const inspect = (text, path) => ask(text, { name: 'inspect', path });
  const { pid } = await inspect('answer', 'small');
  await inspect('answer', 'other');
  client.forget('other');
  // The lane goes idle between these two, which is when it would end the process.
  await inspect('answer', 'small');
  assert.equal((await inspect('swell', 'large')).pid, pid);
  client.forget('large');
  await ended(pid);
  const fresh = await inspect('answer', 'small');
  client.forget('small');
  await ended(fresh.pid);
});

test('disposing ends a solver in mid-solve', async (t) => {
  const { client, begin } = setUp(t);
  const { pid, result } = await begin('spin');
  client.dispose();
  await assert.rejects(result, cancelled);
  await ended(pid);
});

test('a solver in mid-solve does not outlive a parent that is killed', async (t) => {
  const parent = spawn(process.execPath, [parentScript, script]);
  t.after(() => parent.kill('SIGKILL'));
  const pid = Number(/\d+/.exec(await once(parent.stdout, 'data'))[0]);
  assert.ok(isRunning(pid));
  parent.kill('SIGKILL');
  await ended(pid);
});
