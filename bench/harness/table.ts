import type { Contest, Entry } from './contest';
import type { Runtime } from './runtimes';

const figure = (value: number, digits: number): string => String(Number(value.toPrecision(digits)));
const row = (cells: string[]): string => `| ${cells.join(' | ')} |`;

function cost(entry: Entry | null, flops?: number): string {
  if (!entry) return 'missing';
  if (!entry.best) return 'failed';
  const { seconds, peakBytes } = entry.best;
  const rate = flops ? ` (${figure(flops / seconds / 1e9, 2)} GFLOP/s)` : '';
  return `${figure(seconds, 3)} s${rate}${peakBytes ? `, ${Math.round(peakBytes / 2 ** 20)} MiB` : ''}`;
}

function ratio({ product, peer }: Contest['pairs'][number]): number | null {
  return product.best && peer?.best ? product.best.seconds / peer.best.seconds : null;
}

/** The time that a job with spare starts may take. */
function allowedSeconds({ job, pairs: [{ peer, start }] }: Contest): number | null {
  if (!job.mustReach || !job.spareStarts || !peer?.best || !start?.best) return null;
  return job.mustReach * peer.best.seconds + job.spareStarts * start.best.seconds;
}

function target(contest: Contest): string {
  const { limits, mustReach, aim, spareStarts, mostBytes } = contest.job;
  if (limits) return `${limits.seconds} s, ${limits.bytes / 1e9} GB`;
  const allowed = allowedSeconds(contest);
  if (spareStarts) return `${mustReach}× + ${spareStarts} starts${allowed ? ` = ${figure(allowed, 3)} s` : ''}`;
  return mustReach ? `${mustReach}× / ${aim}×${mostBytes ? `, ${mostBytes / 1e9} GB` : ''}` : '';
}

function result(contest: Contest): string {
  const {
    job,
    pairs: [first],
  } = contest;
  if (first.product.failure) return '**failed**';
  const { seconds = Infinity, peakBytes } = first.product.best ?? {};
  const verdict = (isMet: boolean): string => (isMet ? 'met' : '**missed**');
  if (job.limits) return verdict(seconds <= job.limits.seconds && (peakBytes ?? Infinity) <= job.limits.bytes);
  if (job.mostBytes && (peakBytes ?? Infinity) > job.mostBytes) return verdict(false);
  const allowed = allowedSeconds(contest);
  if (allowed !== null) return verdict(seconds <= allowed);
  const measured = ratio(first);
  if (measured === null) return 'no peer';
  if (!job.mustReach || !job.aim) return '';
  return measured <= job.aim ? 'aim met' : measured <= job.mustReach ? 'met' : '**missed**';
}

function timeRow(contest: Contest): string {
  const { job, pairs, peerName } = contest;
  const peerCosts = [...new Set(pairs.map(({ peer }) => peer))].map((peer) => cost(peer, job.flops)).join(' / ');
  const products = pairs.flatMap((pair) => {
    const measured = ratio(pair);
    return [cost(pair.product, job.flops), measured === null ? '' : `${figure(measured, 2)}×`];
  });
  return row([job.title, peerName && `${peerName}: ${peerCosts}`, ...products, target(contest), result(contest)]);
}

/** Times, ratios and peak memory, judged on the first runtime; then what the checks found; then what went wrong. */
export function formatTables(contests: Contest[], runtimes: Runtime[]): string {
  const table = (head: string[], rows: string[]): string => [row(head), row(head.map(() => '---')), ...rows].join('\n');
  const nodes = runtimes.flatMap(({ version }) => [`Node ${version}`, 'Ratio']);
  const checks = contests.map(({ job, pairs: [{ product, peer }] }) =>
    row([job.title, product.verdict?.note ?? '', peer?.verdict?.note ?? '']),
  );
  const problems = contests.flatMap(({ job, peerName, peerMissing, pairs }) => [
    ...(peerMissing ? [`- ${job.title}: ${peerName} is left out, since ${peerMissing}.`] : []),
    ...pairs.flatMap(({ product, peer }, k) => [
      ...(product.failure
        ? [`- ${job.title}: Polewright failed on Node ${runtimes[k].version}: ${product.failure}`]
        : []),
      ...(peer?.failure ? [`- ${job.title}: ${peerName} failed: ${peer.failure}`] : []),
    ]),
  ]);
  return [
    table(['Job', 'Peer', ...nodes, 'Must reach / aim', 'Result'], contests.map(timeRow)),
    table(['Check of the answer', 'Polewright', 'Peer'], checks),
    [...new Set(problems)].join('\n'),
  ]
    .join('\n\n')
    .trimEnd();
}
