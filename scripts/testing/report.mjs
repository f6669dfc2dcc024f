// What `npm test` prints: each job as it ends, then the failures again, then a line for each stage.
const COUNTS = ['tests', 'pass', 'fail', 'cancelled', 'skipped'];
const TOTALS = /^ℹ (tests|suites|pass|fail|cancelled|skipped|todo|duration_ms) (\S+)\r?\n?/gm;

/** The result of a file of tests, with the counts that Node's reporter printed. With no test, the file has failed. */
export function withCounts({ passed, output, seconds }) {
  const counts = Object.fromEntries([...output.matchAll(TOTALS)].map(([, name, count]) => [name, Number(count)]));
  const rest = output.replace(TOTALS, '').trim();
  const hasRun = counts.tests > 0;
  return { passed: passed && hasRun, output: hasRun ? rest : `${rest}\nIt reported no test.`, seconds, counts };
}

export function printJob({ stage, name, passed, seconds, output }) {
  console.log(`== ${stage}: ${name}${passed ? '' : ' FAILED'} (${seconds.toFixed(1)} s)\n${output}`.trimEnd());
}

function lineOf(stage, { jobs, leftOut }) {
  if (leftOut) return `${stage.padEnd(8)}left out: ${leftOut}`;
  const total = (figureOf) => jobs.reduce((sum, job) => sum + (figureOf(job) ?? 0), 0);
  const verdict = jobs.every(({ passed }) => passed) ? 'passed' : 'FAILED';
  const seconds = `${Math.round(total((job) => job.seconds))} s`;
  const figures = jobs.some(({ counts }) => counts)
    ? COUNTS.map((name) => `${name} ${total((job) => job.counts?.[name])}`)
    : [];
  return `${stage.padEnd(8)}${verdict}${seconds.padStart(7)}  ${figures.join(', ')}`.trimEnd();
}

/** Tells whether all passed. A stage's time is the sum of its jobs', which run side by side. */
export function printSummary(stages) {
  const failed = [...stages.values()].flatMap(({ jobs }) => jobs.filter(({ passed }) => !passed));
  if (failed.length > 0) console.log('\nThe failures again:');
  for (const job of failed) printJob({ ...job, output: job.output.replace(/^[^]*^✖ failing tests:/m, '').trim() });
  console.log(`\n${[...stages].map(([stage, result]) => lineOf(stage, result)).join('\n')}`);
  console.log(`${Math.round(process.uptime())} s by the clock`);
  return failed.length === 0;
}
