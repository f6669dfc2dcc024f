// Ways in which scripts get a gain and close the loop. Each ends with the closed loop in `Acl`. `ask` is what the panel
// asks for. `written` is a piece of the text after Update Script, and `inserted` one after Insert Gain; where either is
// a pattern of a refusal, it is given as { refusal }.

const TARGETS = '--poles "-1.5+2i, -1.5-2i, -7"';
const REAL = '--poles "-2, -3, -9.5"';
const SAMPLED = '--poles "0.5+0.2i, 0.5-0.2i, 0.3"';
const WEIGHTS = '--q-diagonal 40,1,2.5 --r-diagonal 0.25';
const TWO_INPUTS = '--q-diagonal 40,1,2.5 --r-diagonal 0.25,3';
const SEVERAL = { refusal: /with several inputs/ };

export const PLANTS = {
  m: 'A = [0 1 0; 0 0 1; 2 -1 -3];\nB = [0; 0; 2];\nB2 = [0 0; 1 0; 0 2];\nC = [1 0 0];\n',
  py: 'import numpy as np\nA = np.array([[0, 1, 0], [0, 0, 1], [2., -1, -3]])\nB = np.array([[0], [0], [2.]])\nB2 = np.array([[0, 0], [1, 0], [0, 2.]])\nC = np.array([[1., 0, 0]])\n',
  jl: 'using LinearAlgebra, ControlSystems\nA = [0 1 0; 0 0 1; 2.0 -1 -3]\nB = reshape([0, 0, 2.0], 3, 1)\nC = [1.0 0 0]\n',
};

const MATLAB = {
  'targets in the call': {
    code: 'K = place(A, B, [-2 -3 -4]);\nAcl = A - B*K;',
    ask: REAL,
    written: 'K = place(A, B, [-2 -3 -9.5]);',
  },
  'targets in a column, with comments': {
    code: 'p = [-2   % slow\n     -3\n     -4]; % fast\nK = acker(A, B, p);\nAcl = A - B*K;',
    ask: REAL,
    written: 'p = [-2   % slow\n     -3\n     -9.5]; % fast',
  },
  'a variable for each target': {
    code: 'p1 = -2; p2 = -3; p3 = -4;\nK = place(A, B, [p1 p2 p3]);\nAcl = A - B*K;',
    ask: REAL,
    written: 'p3 = -9.5;\nK = place(A, B, [p1 p2 p3]);',
  },
  'targets from a polynomial': {
    code: 'p = roots([1 9 26 24]);\nK = place(A, B, p);\nAcl = A - B*K;',
    ask: TARGETS,
    written: /p = \[\S+; \S+; \S+\];/,
  },
  'u = Fx': {
    code: 'F = -place(A, B, [-2 -3 -4]);   % the law is u = F x\nAcl = A + B*F;',
    ask: TARGETS,
    inserted: /--negated.*\nF = \[-/,
  },
  'the sign changed afterwards': {
    code: 'K = place(A, B, [-2 -3 -4]);\nK = -K;\nAcl = A + B*K;',
    ask: TARGETS,
    inserted: /K = -K;\n% polewright/,
  },
  'the loop closed on the line of the call': {
    code: 'K = place(A, B, [-2 -3 -4]); Acl = A - B*K; % done',
    ask: TARGETS,
    inserted: /\];\nAcl = A - B\*K; % done/,
  },
  'a field of a struct': { code: 'ctrl.K = place(A, B, [-2 -3 -4]);\nAcl = A - B*ctrl.K;', ask: TARGETS },
  'a cell': { code: 'gains = {};\ngains{1} = place(A, B, [-2 -3 -4]);\nAcl = A - B*gains{1};', ask: TARGETS },
  'a row of a table': {
    code: 'Ks = zeros(2, 3);\nKs(2, :) = place(A, B, [-2 -3 -4]);\nAcl = A - B*Ks(2, :);',
    ask: TARGETS,
  },
  'a helper whose result is not kept': {
    code: 'function K = gain(A, B, p)\n  K = place(A, B, p);\nend\nAcl = A - B*gain(A, B, [-2 -3 -4]);',
    ask: TARGETS,
    inserted: { refusal: /line 8 would still use/ },
  },
  'no variable at all': {
    code: 'Acl = A - B*place(A, B, [-2 -3 -4]);',
    ask: TARGETS,
    inserted: { refusal: /line 5 would still use the gain that place returns/ },
  },
  'an observer, transposed at once': { code: "L = place(A', C', [-5 -6 -8])';\nAcl = A - L*C;", ask: TARGETS },
  'an observer, transposed later': {
    code: "Lt = place(A', C', [-5 -6 -8]);\nLo = Lt';\nAcl = A - Lo*C;",
    ask: TARGETS,
    inserted: /Lo = Lt';\n% polewright --var K=Lo --observer/,
  },
  'an observer that stays transposed': {
    code: "G = place(A', C', [-5 -6 -8]);\nAcl = A - G'*C;",
    ask: TARGETS,
    inserted: /--transposed/,
  },
  'several inputs': { code: 'K = place(A, B2, [-2 -3 -4]);\nAcl = A - B2*K;', ask: TARGETS, written: SEVERAL },
  'a sampled model': {
    code: 'd = c2d(ss(A, B, C, 0), 0.1);\nKd = place(d.a, d.b, exp(0.1*[-2 -3 -4]));\nAcl = d.a - d.b*Kd;',
    ask: SAMPLED,
  },
  'diagonal weights': {
    code: 'Q = diag([10 1/1^2 1]);\nR = 0.1;\n[K, S, e] = lqr(A, B, Q, R);\nAcl = A - B*K;',
    ask: WEIGHTS,
    written: 'Q = diag([40 1/1^2 2.5]);\nR = 0.25;',
  },
  'weights set entry by entry': {
    code: "Q = C'*C;\nQ(1,1) = 5000;\nQ(2,2) = 1;\nK = lqr(A, B, Q, 1);\nAcl = A - B*K;",
    ask: WEIGHTS,
    written: "Q = C'*C;\nQ(1,1) = 40;\nQ(2,2) = 1;\nQ(3, 3) = 2.5;\nK = lqr(A, B, Q, 0.25);",
  },
  'a factor before the weight': {
    code: "K = lqr(A, B, 100*(C'*C), 0.1);\nAcl = A - B*K;",
    ask: '--q-diagonal 250,0,0',
    written: "lqr(A, B, 250*(C'*C), 0.1)",
  },
  'identities as weights of two inputs': {
    code: 'Q = eye(3); R = eye(2);\nK = lqr(ss(A, B2, C, 0), Q, R);\nAcl = A - B2*K;',
    ask: TWO_INPUTS,
    written: 'Q = diag([40, 1, 2.5]); R = diag([0.25, 3]);',
  },
  'a cross weight': {
    code: 'Q = [2 1 0; 1 2 0; 0 0 1];\nN = [0.1; 0; 0.2];\nK = lqr(A, B, Q, 1, N);\nAcl = A - B*K;',
    ask: WEIGHTS,
  },
  'an R that is a resistance too': {
    code: 'R = 3;\nA(3,3) = -R;\nK = lqr(A, B, eye(3), R);\nAcl = A - B*K;',
    ask: WEIGHTS,
    written: /R = 3;[^]*, 0.25\);/,
  },
  'a gain from care': {
    code: "Q = eye(3); R = 2;\nP = care(A, B, Q, R);\nK = R \\ (B'*P);\nAcl = A - B*K;",
    ask: WEIGHTS,
    inserted: /\(B'\*P\);\n% polewright --var K=K /,
  },
  'a formula that leaves R out': {
    code: "P = care(A, B, eye(3), 1);\nK = B'*P;\nAcl = A - B*K;",
    ask: WEIGHTS,
    written: { refusal: /formula for K would not follow the new weight R/ },
  },
  "Ackermann's formula, written out": {
    code: 'p = [-2 -3 -4];\nK = [0 0 1] / [B, A*B, A^2*B] * polyvalm(poly(p), A);\nAcl = A - B*K;',
    ask: REAL,
    written: 'p = [-2 -3 -9.5];',
    inserted: /A\);\n% polewright --var K=K /,
    isByHand: true,
  },
  'a prescribed degree of stability': {
    code: 'alpha = 1.5;\nK = lqr(A + alpha*eye(3), B, eye(3), 1);\nAcl = A - B*K;',
    ask: WEIGHTS,
    written: 'lqr(A + alpha*eye(3), B, diag([40, 1, 2.5]), 0.25)',
  },
  'a prescribed radius, and a gain from dare': {
    code: "F = A/4; r = 0.8; R = 1;\nFr = F/r; Br = B/r;\nP = dare(Fr, Br, eye(3), R);\nK = (R + Br'*P*Br) \\ (Br'*P*Fr);\nAcl = F - B*K;",
    ask: '--q-diagonal 1,40,0.1 --r-diagonal 90',
    written: 'R = 90;',
  },
  'a discrete regulator': {
    code: 'Ad = eye(3) + 0.1*A; Bd = 0.1*B;\nK = dlqr(Ad, Bd, eye(3), 1);\nAcl = Ad - Bd*K;',
    ask: WEIGHTS,
  },
  'integral action': {
    code: 'Aa = [A zeros(3,1); -C 0]; Ba = [B; 0];\nKa = place(Aa, Ba, [-2 -3 -4 -5]);\nKx = Ka(1:3); Ki = Ka(4);\nAcl = [A - B*Kx, -B*Ki; -C 0];',
    ask: '--poles "-1+1i, -1-1i, -6, -8"',
  },
  'a filter with noise at the input': {
    code: 'W = 2; V = 0.1;\nL = lqe(A, B, C, W, V);\nAcl = A - L*C;',
    ask: '--q-diagonal 0,0,20 --r-diagonal 0.01',
    written: 'W = 5; V = 0.01;',
  },
  'a stabilizing gain for a place call': {
    code: 'K = place(A, B, [-2 -3 -4]);\nAcl = A - B*K;',
    ask: '--method mirror',
  },
  'a pole dragged in an optimal design': {
    code: 'K = lqr(A, B, eye(3), 1);\nAcl = A - B*K;',
    ask: TARGETS,
    written: { refusal: /lqr takes weights/ },
  },
};

const SIGNAL = 'from scipy import signal\n';
const ARE = 'from scipy.linalg import solve_continuous_are, solve_discrete_are\n';

const SCIPY = {
  'the gain of a result object': {
    code: `${SIGNAL}res = signal.place_poles(A, B, [-2, -3, -4])\nK = res.gain_matrix\nAcl = A - B @ K`,
    ask: TARGETS,
    inserted: /K = res.gain_matrix\n# polewright --var K=K /,
  },
  'a result object that is used as it is': {
    code: `${SIGNAL}res = signal.place_poles(A, B, np.array([-2, -3, -4]))\nAcl = A - B @ res.gain_matrix`,
    ask: TARGETS,
    inserted: /\nres.gain_matrix = np.array/,
  },
  'a flat gain': {
    code: `${SIGNAL}k = signal.place_poles(A, B, (-2, -3, -4)).gain_matrix.flatten()\nassert k.shape == (3,)\nAcl = A - np.outer(B, k)`,
    ask: REAL,
    written: '(-2, -3, -9.5)',
  },
  'a flat observer with its sign changed': {
    code: `${SIGNAL}p = -np.arange(5, 8)\nell = -signal.place_poles(A.T, C.T, p).gain_matrix.T[:, 0]\nassert ell.ndim == 1\nAcl = A + np.outer(ell, C)`,
    ask: TARGETS,
  },
  'no NumPy under any name': {
    plant:
      'from numpy import array, eye\nA = array([[0, 1, 0], [0, 0, 1], [2., -1, -3]])\nB = array([[0], [0], [2.]])\n',
    code: `${ARE}Q = eye(3)\nK = B.T @ solve_continuous_are(A, B, Q, [[1]])\nAcl = A - B @ K + 0 * Q`,
    ask: '--q-diagonal 40,1,2.5',
    inserted: /\nimport numpy as np\n# polewright/,
  },
  'a private attribute': {
    code: `${SIGNAL}class Loop:\n    def __init__(self):\n        self.poles = [-2, -3, -4]\n        self._K = signal.place_poles(A, B, self.poles).gain_matrix\n    def closed(self):\n        return A - B @ self._K\nAcl = Loop().closed()`,
    ask: REAL,
    written: 'self.poles = [-2, -3, -9.5]',
  },
  'a constructor that is handed the plant': {
    code: `${SIGNAL}class Loop:\n    def __init__(self, A, B):\n        self.K, self.n = signal.place_poles(A, B, [-2, -3, -4]).gain_matrix, 3\nloop = Loop(A, B)\nAcl = A - B @ loop.K`,
    ask: REAL,
    inserted: '\n        self.K = np.array(',
  },
  'a deviation in the weight and in the formula': {
    code: 'from scipy.linalg import solve_continuous_are\nsigma = 2\nP = solve_continuous_are(A, B, np.eye(3), sigma**2)\nK = B.T @ P / sigma**2\nAcl = A - B @ K',
    ask: '--r-diagonal 0.25',
    written: 'sigma = 0.5\n',
  },
  'a gain that is returned at once': {
    code: `${SIGNAL}def gain():\n    return signal.place_poles(A, B, [-2, -3, -4]).gain_matrix\nAcl = A - B @ gain()`,
    ask: TARGETS,
    inserted: { refusal: /line 8 would still use/ },
  },
  'a dictionary': {
    code: `${SIGNAL}cfg = {"poles": [-2, -3, -4]}\ngains = {}\ngains["fast"] = signal.place_poles(A, B, cfg["poles"]).gain_matrix\nAcl = A - B @ gains["fast"]`,
    ask: TARGETS,
  },
  'several inputs': {
    code: `${SIGNAL}K = signal.place_poles(A, B2, [-2, -3, -4]).gain_matrix\nAcl = A - B2 @ K`,
    ask: TARGETS,
    written: SEVERAL,
  },
  'a repeated target': {
    code: `${SIGNAL}K = signal.place_poles(A, B, [-2, -3, -4]).gain_matrix\nAcl = A - B @ K`,
    ask: '--poles -2,-2,-5',
    written: { refusal: /rejects a repeated target/ },
  },
  'a method for real targets': {
    code: `${SIGNAL}K = signal.place_poles(A, B, [-2, -3, -4], method='KNV0').gain_matrix\nAcl = A - B @ K`,
    ask: TARGETS,
    written: { refusal: /takes only real targets/ },
  },
  'a gain from the Riccati solution': {
    code: `${ARE}Q = np.eye(3); R = np.array([[1.]])\nP = solve_continuous_are(A, B, Q, R)\nK = np.linalg.inv(R) @ B.T @ P\nAcl = A - B @ K`,
    ask: WEIGHTS,
    written: 'Q = np.diag([40.0, 1.0, 2.5]); R = np.array([[0.25]])',
  },
  'a Riccati solution whose residual is checked': {
    code: `${ARE}Q = np.eye(3); R = 2 * np.eye(1)\nP = solve_continuous_are(A, B, Q, R)\nif np.linalg.norm(A.T @ P + P @ A - P @ B @ B.T @ P / R[0, 0] + Q) > 1e-8:\n    raise ValueError("no solution")\nK = np.linalg.solve(R, B.T @ P)\nAcl = A - B @ K`,
    ask: WEIGHTS,
    written: 'R = 0.25 * np.eye(1)',
  },
  'whole numbers in a weight': {
    code: `${ARE}Q = np.diag([1, 1, 1])\nQ[2, 2] = 3\nR = np.eye(2)\nK = np.linalg.solve(R, B2.T @ solve_continuous_are(A, B2, Q, R))\nAcl = A - B2 @ K`,
    ask: TWO_INPUTS,
  },
  'np.matrix, in a helper': {
    code: `${ARE}def lqr(A, B, Q, R):\n    X = np.matrix(solve_continuous_are(A, B, Q, R))\n    K = np.matrix(np.linalg.inv(R) * (B.T * X))\n    return K, X\nA, B = np.matrix(A), np.matrix(B)\nQ = np.matrix(np.eye(3))\nR = np.matrix([[1.0]])\nK, X = lqr(A, B, Q, R)\nassert isinstance(K, np.matrix)\nAcl = A - B * K`,
    ask: WEIGHTS,
    inserted: /K, X = lqr\(A, B, Q, R\)\n# polewright.*\nK = np.matrix/,
  },
  'a helper that serves two designs': {
    code: `${SIGNAL}def gain(p):\n    return signal.place_poles(A, B, p).gain_matrix\nK1 = gain([-2, -3, -4])\nA[2, 2] = -1\nK2 = gain([-5, -6, -7])\nA[2, 2] = -3\nAcl = A - B @ K1`,
    ask: `--system 1 ${TARGETS}`,
    written: { refusal: /more than one design/ },
    inserted: /K1 = gain.*\n# polewright/,
  },
  'a discrete regulator for u = Fx': {
    code: `${ARE}Ad, Bd = np.eye(3) + 0.1 * A, 0.1 * B\nQ, R = np.diag([1., 1., 1.]), np.eye(1)\nP = solve_discrete_are(Ad, Bd, Q, R)\nF = -np.linalg.solve(R + Bd.T @ P @ Bd, Bd.T @ P @ Ad)\nAcl = Ad + Bd @ F`,
    ask: WEIGHTS,
  },
  "a filter's gain from the dual equation": {
    code: `${ARE}Ad = np.eye(3) + 0.1 * A\nW = 0.01 * np.eye(3)\nV = np.array([[0.1]])\nP = solve_discrete_are(Ad.T, C.T, W, V)\nK = P @ C.T @ np.linalg.inv(C @ P @ C.T + V)\nAcl = Ad - Ad @ K @ C`,
    ask: WEIGHTS,
  },
  'a Riccati iteration with no function': {
    code: 'A, B = np.eye(3) + 0.1 * A, 0.1 * B\nQx, rho = 2 * np.eye(3), np.array([[1.]])\nP = Qx\nfor _ in range(250):\n    F = -np.linalg.solve(rho + B.T @ P @ B, B.T @ P @ A)\n    P = Qx + A.T @ P @ (A + B @ F)\n\nAcl = A + B @ F',
    ask: WEIGHTS,
    inserted: /@ F\)\n# polewright --var Q=Qx --var R=rho --var K=F .*--negated/,
    isByHand: true,
  },
  'a Riccati iteration of its own': {
    code: `def dlqr(A, B, Q, R):\n    P = Q\n    for _ in range(250):\n        K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)\n        P = Q + A.T @ P @ (A - B @ K)\n    return -K\nAd, Bd = np.eye(3) + 0.1 * A, 0.1 * B\nF = dlqr(Ad, Bd, np.eye(3), np.eye(1))\nAcl = Ad + Bd @ F`,
    ask: WEIGHTS,
  },
};

const CONTROL = {
  'three results': {
    code: 'import control as ct\nQ = np.diag([10, 1, 1])\nK, S, E = ct.lqr(A, B, Q, 1)\nAcl = A - B @ K',
    ask: WEIGHTS,
    written: 'Q = np.diag([40, 1, 2.5])\nK, S, E = ct.lqr(A, B, Q, 0.25)',
  },
  'NumPy imported further down': {
    plant: 'import control\nA = [[0, 1, 0], [0, 0, 1], [2., -1, -3]]\nB = [[0], [0], [2.]]\n',
    code: 'K = control.place(A, B, [-2, -3, -4])\nimport numpy\nAcl = A - numpy.array(B) @ K',
    ask: TARGETS,
  },
  'the first result, by index': {
    code: 'import control as ct\nF = -ct.lqr(ct.ss(A, B2, C, 0), np.eye(3), np.eye(2))[0]\nAcl = A + B2 @ F',
    ask: TWO_INPUTS,
  },
  'a repeated target for acker': {
    code: 'import control as ct\nK = ct.acker(A, B, [-2, -3, -4])\nAcl = A - np.outer(B, K)',
    ask: '--poles -2,-2,-5',
  },
};

const JULIA = {
  'targets in a vector': {
    code: 'p = [-2, -3, -4]\nK = place(A, B, p)\nAcl = A - B * K',
    ask: REAL,
    written: 'p = [-2, -3, -9.5]',
  },
  'a flat gain for u = Fx': {
    code: "f = -vec(place(A, B, [-2, -3, -4]))\nAcl = A + B * f'",
    ask: TARGETS,
    inserted: /\nf = \[-\S+, \S+, \S+\]\n/,
  },
  'scaled identities': {
    code: 'K = lqr(Continuous, A, B, 10I, I)\nAcl = A - B * K',
    ask: WEIGHTS,
    written: 'diagm([40.0, 1.0, 2.5])',
  },
  'a constant': {
    code: 'const K = lqr(Continuous, A, B, Diagonal([1.0, 1.0, 1.0]), 1.0 * I(1))\nAcl = A - B * K',
    ask: WEIGHTS,
    written: 'Diagonal([40, 1.0, 2.5]), 0.25 * I(1)',
    inserted: { refusal: /K cannot be set again/ },
  },
};

/** By what runs them. */
export const IDIOMS = {
  Octave: { extension: 'm', idioms: MATLAB },
  SciPy: { extension: 'py', idioms: SCIPY },
  'python-control': { extension: 'py', idioms: CONTROL },
  Julia: { extension: 'jl', idioms: JULIA },
};
