/**
 * A pendulum θ'' = (g/l) θ + u, with g/l = 20. For targets p and q, the closed loop s² + k₂s + (k₁ − g/l) gives
 * K = [pq + g/l, −(p + q)], so [32, 7] for −3 and −4, and [52, 7] once l is halved.
 */
export const PENDULUM = {
  m: `g = 10;
l = 0.5;
A = [0 1; g/l 0];
B = [0; 1];
C = [1 0];
K = place(A, B, [-3 -4]);
`,
  py: `import numpy as np
import control as ct

g = 10
l = 0.5
A = np.array([[0, 1], [g / l, 0]])
B = np.array([[0], [1]])
K = ct.place(A, B, [-3, -4])
`,
  jl: `using ControlSystems
g = 10
l = 0.5
A = [0 1; g/l 0]
B = [0; 1]
K = place(A, B, [-3, -4])
`,
  json: `{
  "A": [[0, 1], [20, 0]],
  "B": [[0], [1]],
  "poles": [-3, -4]
}
`,
};

/** The input reaches the unstable mode 2 with a weight of 1e-8 only. */
export const BARELY_REACHED = `A = [-1 0; 0 2];
B = [1; 1e-8];
K = place(A, B, [-3 -4]);
`;

/** An .ipynb file. A cell that starts with `#` and a space is Markdown. */
export const notebookOf = (...cells) =>
  JSON.stringify({
    nbformat: 4,
    nbformat_minor: 4,
    metadata: {
      language_info: { name: 'python' },
      kernelspec: { name: 'python3', display_name: 'Python 3', language: 'python' },
    },
    cells: cells.map((source) =>
      source.startsWith('# ')
        ? { cell_type: 'markdown', metadata: {}, source }
        : { cell_type: 'code', metadata: {}, source, outputs: [], execution_count: null },
    ),
  });

export const NOTEBOOK = notebookOf(
  '# A pendulum, with `A = 0` in its title',
  'import numpy as np\nimport control as ct\nl = 0.5',
  'A = np.array([[0, 1], [10 / l, 0]])\nB = np.array([[0], [1]])',
  'K = ct.place(A, B, [-3, -4])',
);
