// npm run fuzz -- [--seconds 120] [--seed N] [--only PATTERN]
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import zlib from 'node:zlib';
import { fuzzCase, writeCase } from '../test/support/fuzzing/cases';
import { faultOf } from '../test/support/fuzzing/faults';
import { fuzzSamples } from '../test/support/fuzzing/samples';
import { projectRoot } from '../test/support/shared';

/** Bad input is promised an answer within seconds. */
const SLOW_SECONDS = 10;

async function main(): Promise<void> {
  // As on Node before 20.15. Checksums would keep nearly every change in an archive from the code behind them.
  Reflect.deleteProperty(zlib, 'crc32');
  const text = { type: 'string' } as const;
  const { values } = parseArgs({ options: { seconds: text, seed: text, only: text } });
  const samples = fuzzSamples().filter(({ name }) => new RegExp(values.only ?? '').test(name));
  if (samples.length === 0) throw new Error(`No sample matches ${values.only}.`);
  const folder = join(projectRoot, '.cache', 'fuzz');
  console.log(`Mutating ${samples.length} samples. If a run hangs, its input is in ${join(folder, 'last')}.`);

  const firstSeed = Number(values.seed ?? 1);
  const deadline = Date.now() + 1000 * Number(values.seconds ?? 120);
  const faults = new Set<string>();
  let seed = firstSeed;
  for (; Date.now() < deadline; seed++) {
    const mutated = fuzzCase(samples, seed);
    const path = writeCase(mutated, join(folder, 'last'));
    const before = process.cpuUsage();
    const fault = await faultOf(mutated, path);
    const seconds = process.cpuUsage(before).user / 1e6;
    const complaint = fault ?? (seconds > SLOW_SECONDS ? `It took ${seconds.toFixed(0)} s.` : undefined);
    if (complaint === undefined || faults.has(complaint)) continue;
    faults.add(complaint);
    const kept = writeCase(mutated, join(folder, `seed-${seed}`));
    const words = (mutated.words ?? []).map((word: string) => JSON.stringify(word));
    console.log(`${[mutated.command ?? 'read', kept, ...words].join(' ')}\n  ${complaint}`);
  }
  console.log(`Seeds ${firstSeed} to ${seed - 1}: ${faults.size} distinct faults.`);
  process.exitCode = faults.size > 0 ? 1 : 0;
}

void main();
