import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compare, GAIN } from '../../../scripts/differential/compare';
import { generate, LANGUAGES } from '../../../scripts/differential/programs';
import { digestOf, readAnswers } from '../../../scripts/differential/stored';
import { Tally, unknownShare } from '../../../scripts/differential/tally';

// A reader that knew nothing would misread nothing.
// These lie a few points above the shares in docs/contributing/reader-checks.md.
const MOST_UNKNOWN = { python: 0.2, octave: 0.22, julia: 0.36 };

const shifted = (numbers) => numbers && { ...numbers, re: numbers.re.map((x) => x + 1e-3) };

for (const language of LANGUAGES) {
  const { versions, programs } = readAnswers(language);

  test(`generated programs are read as ${versions} ran them, or are unknown`, async () => {
    const tally = new Tally();
    for (const { seed, digest, answer } of programs) {
      const program = generate(language, seed);
      assert.equal(digestOf(program), digest, `The grammar has changed: npm run differential -- ${language} --store`);
      const verdicts = await compare(program, answer);
      const misread = verdicts.filter(({ outcome }) => outcome === 'different');
      assert.deepEqual(misread, [], `npm run differential -- ${language} --seed ${seed} --programs 1`);
      tally.add(seed, verdicts);
    }
    assert.ok(unknownShare(tally.values) < MOST_UNKNOWN[language], tally.summary().join('\n'));
    if (language !== 'julia') assert.ok(unknownShare(tally.gains) < MOST_UNKNOWN[language], tally.summary().join('\n'));
  });

  test(`the comparison with ${language} notices each answer that is moved by 0.001`, async () => {
    const noticed = [];
    for (const { seed, answer } of programs.slice(0, 10)) {
      const entries = Object.entries(answer.values).map(([name, numbers]) => [name, shifted(numbers)]);
      const moved = { values: Object.fromEntries(entries), gain: shifted(answer.gain) };
      const verdicts = await compare(generate(language, seed), moved);
      const passed = verdicts.filter(({ name, outcome }) => outcome === 'same' && moved.values[name]?.re.length !== 0);
      assert.deepEqual(passed, []);
      noticed.push(...verdicts.filter(({ outcome }) => outcome === 'different').map(({ name }) => name));
    }
    assert.ok(noticed.length > 20);
    assert.equal(noticed.includes(GAIN), language !== 'julia');
  });
}
