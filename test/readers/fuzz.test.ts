import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import { fuzzCase, fuzzSamples, readingFault } from '../support/fuzzing';
import { scratchFolder } from '../support/scratch';

const CASES_PER_SAMPLE = 6;

test('a mutated sample gives systems or findings, and nothing else', async (t) => {
  const folder = scratchFolder(t);
  const samples = fuzzSamples();
  assert.ok(
    ['.m', '.py', '.jl', '.json', '.mat', '.npz', '.mtx', '.csv'].every((end) =>
      samples.some(({ name }) => name.endsWith(end)),
    ),
  );
  const faults = [];
  for (let seed = 1; seed <= CASES_PER_SAMPLE * samples.length; seed++) {
    const { name, bytes } = fuzzCase(samples, seed);
    // A loop made endless spends the evaluator's whole budget, so those are left to the long run.
    if (bytes.includes('while')) continue;
    const path = join(folder, basename(name));
    writeFileSync(path, bytes);
    const fault = await readingFault(path);
    if (fault) faults.push(`npm run fuzz -- --seed ${seed} (${basename(name)}): ${fault}`);
  }
  assert.deepEqual(faults, []);
});

test('the fuzzer notices a crash, also when it is dressed as a finding', async () => {
  const crash = () => [][0].name;
  assert.match(await readingFault('x', crash), /TypeError/);
  const dressed = () => {
    try {
      return crash();
    } catch ({ message }) {
      return { systems: [], findings: [{ code: 'unreadable', severity: 'error', message }] };
    }
  };
  assert.match(await readingFault('x', dressed), /dressed as a finding/);
});
