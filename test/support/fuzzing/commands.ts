// Samples that are run as commands. One with no `command` is only parsed, since it would start a program.
import { splitWords } from '../../../src/notation/option-words';

const MOTOR = 'A = [0 1 0; 0 -10 50; 0 -10 -20];\nB = [0; 0; 20];\nC = [1 0 0];\n';
const WEIGHTS = 'Q = diag([10 1 0.1]); R = 0.5; N = [0.1; 0; 0.01];\nW = eye(3); V = 0.01;\n';
const TWO_INPUTS = 'A = [0 1 0; -2 0.5 1; 1 0 -3];\nB = [0 0; 1 0; 0 1];\nC = [1 0 0; 0 0 1];\n';
const MASSES = 'M = [2 0; 0 1];\nD = [0.1 0; 0 0.05];\nK = [6 -2; -2 4];\nB = [1; 0];\n';
const MATRICES = {
  A: [
    [0, 1],
    [2, -1],
  ],
  B: [[0], [1]],
  C: [[1, 0]],
  Q: [
    [4, 0],
    [0, 1],
  ],
  R: [[1]],
  N: [[0.5], [0]],
};
const NOISE = {
  W: [
    [1, 0],
    [0, 2],
  ],
  V: [[0.1]],
};
const STRUCTURE = {
  mass: [
    [2, 0],
    [0, 1],
  ],
  damping: [
    [0.1, 0],
    [0, 0.1],
  ],
  stiffness: [
    [6, -2],
    [-2, 4],
  ],
  B: [[1], [0]],
};
const market = (...entries) =>
  `%%MatrixMarket matrix coordinate real symmetric\n2 2 ${entries.length}\n${entries.join('\n')}\n`;

const sample = (files, command, line, out?) => ({
  name: `${command ?? 'options'} ${Object.keys(files)[0]} ${line}`,
  files,
  command,
  words: splitWords(line),
  out,
});

export const COMMANDS = [
  sample(
    { 'a.m': MOTOR },
    'design',
    '--poles "-5+5i, -5-5i, -20" --method hessenberg --no-refine --metrics full',
    'k.h',
  ),
  sample(
    { 'a.m': TWO_INPUTS },
    'design',
    '--observer --ts 0.1 --form filter --poles "0.1, 0.2, 0.3" --states "a, b, c"',
  ),
  sample(
    { 'a.m': MOTOR + WEIGHTS },
    'design',
    '--method lqr --margin 2 --q-diagonal "1, 2, 3" --r-diagonal 4',
    'k.mat',
  ),
  sample({ 'a.m': TWO_INPUTS }, 'design', '--poles "-1, -2, -3" --method robust --gain-weight 0.5 --seed 3'),
  sample({ 'a.m': TWO_INPUTS }, 'design', '--poles "-1, -2, -4" --method parametric --gamma "1 0 1; 0 1 1"'),
  sample({ 'a.m': TWO_INPUTS }, 'design', '--move re>0 --subspace sign --threshold 1e-8 --max-modes 2 --system 1'),
  sample(
    { 'a.m': TWO_INPUTS },
    undefined,
    '--subspace slepc --ranks 2 --transform products --launcher "srun -n 2" --python python3',
  ),
  sample({ 'a.m': `${MOTOR}G = [1 0.1 0];\n` }, 'analyze', '--var K=G --inputs volt --outputs angle'),
  sample({ 'a.m': MASSES }, 'design', '--move near:0.2Hz --damping 0.3'),
  sample({ 'a.m': MASSES }, 'design', '--var mass=M --var damping=D --var stiffness=K --move damping<0.1 --margin 1'),
  sample({ 'a.json': JSON.stringify(STRUCTURE) }, 'design', '--damping 0.2', 'k.py'),
  sample(
    {
      'K.mtx': market('1 1 6', '2 1 -2', '2 2 4'),
      'M.mtx': market('1 1 2', '2 2 1'),
      'D.csv': '0.1,0\n0,0.1\n',
      'F.txt': '1\n0\n',
    },
    'design',
    '--with mass=M.mtx --with damping=D.csv --with B=F.txt --move rightmost:2 --poles "-1+1i, -1-1i"',
  ),
  sample({ 'a.json': JSON.stringify({ ...MATRICES, ...NOISE }) }, 'controller', '--kalman --sample 0.05', 'c.py'),
  sample(
    { 'a.m': MOTOR, 'w.m': WEIGHTS, 'V.csv': '0.02\n' },
    'controller',
    '--kalman --with Q=w.m --with R=w.m --with N=w.m --with W=w.m --with V=V.csv',
  ),
  sample(
    { 'a.m': MOTOR + WEIGHTS },
    'controller',
    '--kalman --var W=W --var V=V --sample 0.01 --limit 12 --precision single',
    'c.c',
  ),
  sample(
    { 'a.m': MOTOR },
    'controller',
    '--integral --feedforward --poles "-5, -6, -7, -8" --observer-poles "-30, -31, -32" --observer-method deflation',
    'c.json',
  ),
  sample(
    { 'a.m': TWO_INPUTS },
    'controller',
    '--track "1, 2" --step "1, 0.5" --limit "5, inf" --no-integral --full-state --poles "-1, -2, -3" --sample 0.1',
    'c.m',
  ),
  sample(
    { 'a.m': `${MASSES}C = [1 0];\n` },
    'controller',
    '--damping 0.5 --spec "settling<20 s, overshoot<50%, phase>30, delay>1ms"',
    'c.mat',
  ),
  sample(
    { 'a.m': 'A = -1; B = 1; C = 1;\n' },
    'controller',
    '--tune --spec "rise<2, error<0.01, effort<12, disk>0.5, damping>0.5"',
  ),
  sample(
    {
      'a.py': `import control\n# polewright --integral --poles "-2, -3, -4" --observer-poles "-9, -10" --sample 0.02 --spec "settling<5"\nplant = control.ss([[0, 1], [2, -1]], [[0], [1]], [[1, 0]], 0)\n`,
    },
    'controller',
    '--limit 40',
    'c.jl',
  ),
];

/** Each flag with its value, to add to another command. */
export const SOLVING_OPTIONS = COMMANDS.filter(({ command }) => command).flatMap(({ words }) =>
  words.flatMap((word, k) =>
    word.startsWith('--') ? [words.slice(k, words[k + 1]?.startsWith('--') ? k + 1 : k + 2)] : [],
  ),
);
