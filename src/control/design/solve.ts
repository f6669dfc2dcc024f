import { INPUT_CODES, Refusal, statusOf } from '../../contract/findings';
import { formatNumber } from '../../contract/format';
import type { DesignOptions } from '../../contract/options';
import type { Metrics, ProgressListener, Report } from '../../contract/report';
import type { Complex } from '../../linalg/complex';
import { type Dense, frobeniusNorm, subtract } from '../../linalg/dense/matrix';
import { findingOf } from '../common/failure';
import type { Fault } from '../common/faults';
import type { VerifiedGain } from '../verify/fragility';
import type { Attempt, Candidate } from './attempts';

/** A gain that misses by less needs no second opinion. */
const ACCURATE = 1e-8;

export interface Trial {
  attempt: Attempt;
  /** Absent where the method gave no gain. */
  verified?: VerifiedGain;
  computedBy?: Report['computedBy'];
  X?: Dense;
  M?: Dense;
  metrics?: Partial<Metrics>;
  notes: string[];
  findings: Fault[];
}

/** The best of the trials, and the others. */
export interface Solution extends Trial {
  rejected: Trial[];
}

export interface Checks {
  /** `unstable` are the poles that are not stable in the loops of earlier attempts. */
  verify(attempt: Attempt, candidate: Candidate, unstable: readonly Complex[]): { verified: VerifiedGain; M?: Dense };
  /** A gain that is known to be the best there is, where the problem has only one. */
  unique: () => Dense | null;
}

const failed = ({ findings }: Trial): boolean => statusOf(findings) === 'failed';
const isRequestAtFault = ({ code }: Fault): boolean => (INPUT_CODES as readonly string[]).includes(code);
export const errorOf = ({ verified }: Trial): number => verified?.verdict.poleError ?? (verified ? 0 : Infinity);

/** The method's gain, or in its place the unique one, with a note on how near the method came. */
function candidateOf(attempt: Attempt, unique: () => Dense | null): Candidate & Pick<Trial, 'computedBy'> {
  const replaced = (K: Dense, notes: string[], own: string): ReturnType<typeof candidateOf> => ({
    K,
    computedBy: 'extended-precision',
    notes: [
      ...notes,
      `These targets leave only one gain, and it was computed in extended precision to its last digit. ${own}`,
    ],
  });
  let result: Candidate;
  try {
    result = attempt.run();
  } catch (error) {
    const K = !isRequestAtFault(findingOf(error)) && unique();
    if (!K) throw error;
    return replaced(K, [], `${attempt.method} broke down in double precision.`);
  }
  const K = unique();
  if (!K) return { ...result, computedBy: attempt.method };
  const gap = frobeniusNorm(subtract(result.K, K)) / (frobeniusNorm(K) || 1);
  const own = gap === 0 ? 'is the same' : `differs by ${formatNumber(gap, 2)}; --no-refine gives it`;
  return replaced(K, result.notes, `The gain of ${attempt.method} itself ${own}.`);
}

function tryOut(attempt: Attempt, checks: Checks, earlier: readonly Trial[]): Trial {
  const unstable = earlier
    .flatMap(({ findings }) => findings)
    .flatMap(({ code, severity, mode }) =>
      code === 'unstable-closed-loop' && severity === 'error' && mode ? [mode] : [],
    );
  try {
    const candidate = candidateOf(attempt, checks.unique);
    if (!candidate.K.data.every(Number.isFinite)) {
      throw new Refusal('high-gain', 'The gain that this takes is too large for double precision.');
    }
    const { verified, M } = checks.verify(attempt, candidate, unstable);
    const { notes, findings = [], promise, computedBy, X } = candidate;
    const { findings: ofPoles } = verified.verdict;
    // A gain whose poles are wrong needs no second verdict.
    const ofPromise = statusOf(ofPoles) === 'failed' ? [] : (promise?.findings ?? []);
    return {
      attempt,
      verified,
      computedBy,
      X,
      M,
      metrics: promise?.metrics,
      notes,
      findings: [...findings, ...ofPoles, ...ofPromise],
    };
  } catch (error) {
    return { attempt, notes: [], findings: [findingOf(error)] };
  }
}

/** Runs the attempts in turn until one gives a gain that verifies well, and otherwise keeps the best. */
export function solveAndVerify(
  attempts: readonly Attempt[],
  checks: Checks,
  options: DesignOptions,
  progress: ProgressListener,
): Solution {
  const tried: Trial[] = [];
  for (const attempt of attempts) {
    progress({ message: `Computing and verifying the gain (${attempt.method})` });
    const solution = tryOut(attempt, checks, tried);
    tried.push(solution);
    const { verified } = solution;
    if (solution.findings.some(({ code }) => code === 'limit-exceeded') || (verified && checks.unique())) break;
    const tolerance = options.metrics === 'quick' ? Math.sqrt(ACCURATE) : ACCURATE;
    if (verified && !failed(solution) && (!verified.requirement.demanded || verified.verdict.simpleError <= tolerance))
      break;
  }
  const best = tried.reduce((leader, other) =>
    (failed(leader) === failed(other) ? errorOf(other) < errorOf(leader) : failed(leader)) ? other : leader,
  );
  return { ...best, rejected: tried.filter((solution) => solution !== best) };
}
