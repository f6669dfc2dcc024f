/** Functions of MATLAB, Python and Julia whose arguments say what the system is. */
export const SYSTEM_CALL =
  /^(place(_poles|_varga|_knvd|_acker)?|acker|d?lq[re]|lqr[d2]|LQGProblem|d?lqry|lqi|d?kalman|luenberger|i?[cd]?are|g?are[cd]|solve_discrete_riccati|(Continuous|Discrete)AlgebraicRiccatiEquation|LQ|LinearStateSpace|create_estimator_iosystem|SteadyStateKalmanFilter|solve_(continuous|discrete)_are|ctrb|obsv|d?ss|StateSpace|d?lti|tf2ss|c2dm?|cont2discrete|(Discrete(Time)?)?LinearQuadraticRegulator|controller_lqr\w{0,20})$/;

const CALL = new RegExp(`\\b${SYSTEM_CALL.source.slice(1, -1)}([ \\t]{0,9}\\(| as )`);
const COMMENT_LINE = /[%#][ \t]{0,9}polewright\b/;
const [LINEARIZES, IMPORTS_CONTROL] = [/\blinearize ?\(/, /(\b(import|from) |, ?)control\b/];

/** `A =`, `A_d =`, `[A, B] =`, and in lower case only with a matrix on the right. */
const assigns = (letter: string): RegExp =>
  new RegExp(
    `\\b${letter}(\\d{1,2}|_\\w{1,20}|[a-z]{1,4}\\d?)?((, ?\\w{1,20}){0,5}[\\])]?|:[ \\w.]{1,20})[ \\t]{0,40}=(?!=)|` +
      `\\b${letter.toLowerCase()}[ \\t]{0,40}=[ \\t]{0,9}(\\[[-\\d. \\[]|np\\.)`,
  );
const [SETS_A, SETS_B] = ['A', 'B'].map(assigns);
const SETS_FORCES = assigns('F');
const SETS_STRUCTURE = ['(M|[mM]ass)', '(K|[sS]tiff(ness)?)'].map(assigns);
const SETS_PLAIN_A = /^[ \t]{0,40}A[ \t]{0,40}=(?!=)/m;

/** A test in linear time, true whenever reading a script without `--var` could give a system or a finding. */
export function mentionsControl(text: string): boolean {
  return (
    CALL.test(text) ||
    COMMENT_LINE.test(text) ||
    (LINEARIZES.test(text) && IMPORTS_CONTROL.test(text)) ||
    SETS_PLAIN_A.test(text) ||
    (SETS_A.test(text) && SETS_B.test(text)) ||
    (SETS_STRUCTURE.every((sets) => sets.test(text)) && (SETS_B.test(text) || SETS_FORCES.test(text)))
  );
}
