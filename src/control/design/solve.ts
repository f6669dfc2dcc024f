import { type Finding, INPUT_CODES, Refusal, statusOf } from '../../contract/findings';
import { formatNumber } from '../../contract/format';
import type { DesignOptions } from '../../contract/options';
import type { ProgressListener } from '../../contract/report';
import { findingOf } from '../failure';
import type { MethodResult } from '../methods/problem';
import type { VerifiedGain } from '../verify/fragility';
import type { Attempt } from './attempts';

/** A gain that misses by less needs no second opinion. */
const ACCURATE = 1e-8;

export interface Solution {
  attempt: Attempt;
  /** Absent where the method gave no gain. */
  verified?: VerifiedGain;
  notes: string[];
  findings: Finding[];
}

interface Checks {
  verify(attempt: Attempt, result: MethodResult): VerifiedGain;
  /** A gain that is known to be the best there is, where the problem has only one. */
  unique?: () => MethodResult | null;
}

const failed = ({ findings }: Solution): boolean => statusOf(findings) === 'failed';
const isRequestAtFault = ({ code }: Finding): boolean => (INPUT_CODES as readonly string[]).includes(code);
const errorOf = ({ verified }: Solution): number => verified?.verdict.poleError ?? (verified ? 0 : Infinity);

function tryOut(attempt: Attempt, checks: Checks): Solution {
  try {
    let result: MethodResult;
    try {
      result = attempt.run();
      const unique = checks.unique?.();
      if (unique) result = { K: unique.K, notes: [...result.notes, ...unique.notes] };
    } catch (error) {
      const unique = !isRequestAtFault(findingOf(error)) && checks.unique?.();
      if (!unique) throw error;
      result = { K: unique.K, notes: [`${attempt.method} broke down in double precision.`, ...unique.notes] };
    }
    if (!result.K.data.every(Number.isFinite)) {
      throw new Refusal('high-gain', 'The gain that this takes is too large for double precision.');
    }
    const verified = checks.verify(attempt, result);
    return {
      attempt,
      verified,
      notes: result.notes,
      findings: [...(result.findings ?? []), ...verified.verdict.findings],
    };
  } catch (error) {
    return { attempt, notes: [], findings: [findingOf(error)] };
  }
}

function shortcoming(solution: Solution): string {
  const { method } = solution.attempt;
  const error = solution.findings.find(({ severity }) => severity === 'error');
  return error
    ? `${method} was tried and failed: ${error.message}`
    : `${method} was tried, and missed by ${formatNumber(errorOf(solution), 2)}.`;
}

/** Runs the attempts in turn until one gives a gain that verifies well, and otherwise keeps the best. */
export function solveAndVerify(
  attempts: readonly Attempt[],
  checks: Checks,
  options: DesignOptions,
  progress: ProgressListener,
): Solution {
  const tried: Solution[] = [];
  for (const attempt of attempts) {
    progress({ message: `Computing and verifying the gain (${attempt.method})` });
    const solution = tryOut(attempt, checks);
    tried.push(solution);
    const { verified } = solution;
    if (solution.findings.some(({ code }) => code === 'limit-exceeded') || (verified && checks.unique?.())) break;
    const tolerance = options.metrics === 'quick' ? Math.sqrt(ACCURATE) : ACCURATE;
    if (verified && !failed(solution) && (!verified.intent.demanded || verified.verdict.simpleError <= tolerance))
      break;
  }
  const best = tried.reduce((leader, other) =>
    (failed(leader) === failed(other) ? errorOf(other) < errorOf(leader) : failed(leader)) ? other : leader,
  );
  const choice =
    (options.method ?? 'auto') === 'auto' ? [`${best.attempt.method} was chosen because ${best.attempt.reason}.`] : [];
  const others = tried.filter((solution) => solution !== best).map(shortcoming);
  return { ...best, notes: [...choice, ...others, ...best.notes] };
}
