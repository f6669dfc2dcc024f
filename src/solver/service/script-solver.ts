import type { FindingCode } from '../../contract/findings';
import type { DesignResult, DesignSolver } from '../../contract/source';
import { PlantStudy } from '../../control/study';
import { toDense } from '../../linalg/sparse/matrix';
import { builtin } from '../../linalg/wasm/builtins';

/** Scripts are read at every pause in typing, and up to this size a design takes a small part of a second. */
export const STATES_SOLVED = 50;

/** Enough for every pass over the files that are open, each of which asks for the same few again. */
const RESULTS_KEPT = 128;

/** With these the gain is still the only answer to the call. Any other warning may mean that the user's tool has none. */
const HARMLESS: readonly FindingCode[] = ['high-gain', 'fragile-gain', 'nearly-uncontrollable', 'uncontrollable-mode'];

const results = new Map<string, DesignResult | string>();

const solve: DesignSolver = (plant, goal) => {
  const method = goal.poles ? 'auto' : 'lqr';
  const report = new PlantStudy(plant).design({ ...goal, method, metrics: 'quick' });
  const obstacle = report.findings.find(
    ({ code, severity }) => severity === 'error' || (severity === 'warning' && !HARMLESS.includes(code)),
  );
  if (obstacle || !report.gain) return `Polewright finds no such gain (${obstacle?.code ?? report.status})`;
  // The targets are exact, where the computed poles of a repeated one are not.
  const poles = goal.poles?.length === plant.A.rows ? goal.poles : report.closedLoop;
  return { gain: report.gain, poles, X: report.riccatiSolution ?? undefined };
};

/** The solver that readers are handed, for the design calls whose results a script goes on to use. */
export const solveForScript: DesignSolver = (plant, goal) => {
  if (Math.max(plant.A.rows, plant.B?.cols ?? 0) > STATES_SOLVED)
    return `its plant has more than ${STATES_SOLVED} states or inputs`;
  const matrices = [plant.A, plant.B, plant.E, goal.Q, goal.R, goal.N];
  if (matrices.some((M) => M && Math.max(M.rows, M.cols) > STATES_SOLVED))
    return 'the sizes of its arguments do not fit';
  const hash = builtin('crypto').createHash('sha256');
  hash.update(
    JSON.stringify([plant.discrete, goal.poles, goal.move, goal.margin, matrices.map((M) => M && [M.rows, M.cols])]),
  );
  for (const M of matrices) if (M) hash.update(toDense(M).data);
  const key = hash.digest('base64');
  const result = results.get(key) ?? solve(plant, goal);
  results.delete(key);
  results.set(key, result);
  for (const old of [...results.keys()].slice(0, -RESULTS_KEPT)) results.delete(old);
  // A script may change its result in place.
  return structuredClone(result);
};
