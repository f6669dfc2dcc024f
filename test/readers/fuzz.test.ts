import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { parseCommand } from '../../src/cli/command';
import { exitStatus, findingsOf, run } from '../../src/cli/run';
import { LAUNCH_FLAGS, OPTION_FLAGS } from '../../src/notation/option-flags';
import { fuzzCase, writeCase } from '../support/fuzzing/cases';
import { COMMANDS } from '../support/fuzzing/commands';
import { faultOf } from '../support/fuzzing/faults';
import { fuzzSamples } from '../support/fuzzing/samples';
import { scratchFolder } from '../support/scratch';

const CASES_PER_SAMPLE = 6;
const samples = fuzzSamples();

test('the samples have every kind of file and every option', () => {
  const names = samples.flatMap(({ files }) => Object.keys(files));
  const kinds = 'm mlx py jl ipynb json yaml toml mat npy npz mtx csv petsc'.split(' ');
  const words = COMMANDS.flatMap(({ words }) => words);
  assert.deepEqual(
    [
      ...kinds.filter((kind) => !names.some((name) => name.endsWith(`.${kind}`))),
      ...[...OPTION_FLAGS, ...LAUNCH_FLAGS].map(({ name }) => name).filter((name) => !words.includes(name)),
    ],
    [],
  );
});

test('each command succeeds as it stands, so that its mutants get as far as the solver', async (t) => {
  const home = process.cwd();
  const root = scratchFolder(t);
  for (const sample of COMMANDS.filter(({ command }) => command)) {
    const path = writeCase(sample, root);
    process.chdir(join(path, '..'));
    const result = await run({ ...parseCommand([sample.command, path, ...sample.words]), out: sample.out }).finally(
      () => process.chdir(home),
    );
    assert.equal(exitStatus(result), 0, `${sample.name}: ${findingsOf(result).map(({ message }) => message)}`);
  }
});

test('a mutated sample gives results or findings, and nothing else', async (t) => {
  const root = scratchFolder(t);
  const faults = [];
  for (let seed = 0; seed < CASES_PER_SAMPLE * samples.length; seed++) {
    const mutated = fuzzCase(samples, seed);
    // A loop made endless spends the evaluator's whole budget, so those are left to the long run.
    if (Object.values(mutated.files).some((content) => content.includes('while'))) continue;
    const fault = await faultOf(mutated, writeCase(mutated, root));
    if (fault) faults.push(`npm run fuzz -- --seed ${seed} (${mutated.name}): ${fault}`);
  }
  assert.deepEqual(faults, []);
});

test('the fuzzer notices a crash, also when it is dressed as a finding', async () => {
  const crash = () => [][0].name;
  assert.match(await faultOf({ files: {} }, 'x', crash), /TypeError/);
  const dressed = () => {
    try {
      return crash();
    } catch ({ message }) {
      return { systems: [], findings: [{ code: 'unreadable', severity: 'error', message }] };
    }
  };
  assert.match(await faultOf({ files: {} }, 'x', dressed), /dressed as a finding/);
});
