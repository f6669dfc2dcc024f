// npm run fuzz -- [--seconds 120] [--seed N] [--only PATTERN]
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import zlib from 'node:zlib';
import { fuzzCase, fuzzSamples, readingFault } from '../test/support/fuzzing';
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
  mkdirSync(folder, { recursive: true });
  console.log(`Mutating ${samples.length} samples. If a run hangs, its input is the newest file in ${folder}.`);

  const firstSeed = Number(values.seed ?? 1);
  const deadline = Date.now() + 1000 * Number(values.seconds ?? 120);
  const faults = new Set<string>();
  let seed = firstSeed;
  for (; Date.now() < deadline; seed++) {
    const { name, bytes } = fuzzCase(samples, seed);
    const path = join(folder, basename(name));
    writeFileSync(path, bytes);
    const before = process.cpuUsage();
    const fault = await readingFault(path);
    const seconds = process.cpuUsage(before).user / 1e6;
    const complaint = fault ?? (seconds > SLOW_SECONDS ? `It took ${seconds.toFixed(0)} s.` : undefined);
    if (complaint === undefined || faults.has(complaint)) continue;
    faults.add(complaint);
    const kept = join(folder, `seed-${seed}-${basename(name)}`);
    writeFileSync(kept, bytes);
    console.log(`${kept}\n  ${complaint}`);
  }
  console.log(`Seeds ${firstSeed} to ${seed - 1}: ${faults.size} distinct faults.`);
  process.exitCode = faults.size > 0 ? 1 : 0;
}

void main();
