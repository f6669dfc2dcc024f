import { test } from 'node:test';
import { assertClose, valueOfX } from './support';

// The answers follow from the rules in Julia's manual, and are small enough to check by eye. Vectors are columns.
const column = (...entries) => entries.map((x) => [x]);

const CASES = {
  'signs and spaces in brackets': ['a = 3; b = 2\nX = [a -b a - b a-b 1 -2 (1) +b]', [[3, -2, 1, 1, 1, -2, 1, 2]]],
  'rows by line ends': [
    'X = [1 2 # one\n     3 4;\n #= 9 9 #= nested =# =#\n 5 -6\n]',
    [
      [1, 2],
      [3, 4],
      [5, -6],
    ],
  ],
  'numeric coefficients': [
    'x = 3\nX = [2x^2, 2^2x, 1/2x, -2x, 2(x-1), (x-1)x, √4x, 2e1, 1_0, 1., 6/2(1+2)]',
    column(18, 64, 1 / 6, -6, 4, 6, 6, 20, 10, 1, 1),
  ],
  precedence: [
    'X = [-2^2, 2^-1, 2^3^2, 7÷2, -7%3, mod(-7,3), 1//4, 2\\8, 1 < 2 < 3 ? 4 : 5, (1:2+1)[end], 4 |> sqrt]',
    column(-4, 0.5, 512, 3, -1, 2, 0.25, 4, 4, 3, 2),
  ],
  'Unicode names': ['ω₀ = 2; ẋ = 3; ℓ = π; µ = 1; a′ = 5\nX = [ω₀ ẋ cos(ℓ) μ a′]', [[2, 3, -1, 1, 5]]],
  'a line that goes on after an operator': ['X = [1 +\n 2, 4]\n- 5', column(3, 4)],
  'vectors, rows and columns': [
    "v = [1, 2]\nX = [v v.^2 [3; 4] [5; 6;;] (v')' vec([7 8]); v'v v⋅v length(v) size(v, 2) size([1 2], 2) 0]",
    [
      [1, 1, 3, 5, 1, 7],
      [2, 4, 4, 6, 2, 8],
      [5, 5, 2, 1, 2, 0],
    ],
  ],
  'the identity': [
    'A = [1 2; 3 4]\nX = [A - 2I I; 0I I(2)]',
    [
      [-1, 2, 1, 0],
      [3, 2, 0, 1],
      [0, 0, 1, 0],
      [0, 0, 0, 1],
    ],
  ],
  'the identity under a matrix': [
    'X = [zeros(1, 2); 3I] + Matrix{Float64}(I, 3, 2)',
    [
      [1, 0],
      [3, 1],
      [0, 3],
    ],
  ],
  'the dot decides': [
    'A = [0 1; 0 0]\nX = [exp(A) log.(exp.(A)) A^2 A.^2 A .+ [1, 2]]',
    [
      [1, 1, 0, 1, 0, 0, 0, 1, 1, 2],
      [0, 1, 0, 0, 0, 0, 0, 0, 2, 2],
    ],
  ],
  'solves and products': [
    "A = [2 0; 1 1]\nX = [A \\ [2, 3] inv(A) ([4 2] / A)' A'A kron([1, 2], [3])]",
    [
      [1, 0.5, 0, 1, 5, 1, 3],
      [2, -0.5, 1, 2, 1, 1, 6],
    ],
  ],
  indexing: [
    'M = reshape(1:6, 2, 3)\nX = [M[2, :]; M[:, end]; M[3]; M[M .> 5]; M[begin, 2:3]]',
    column(2, 4, 6, 5, 6, 3, 6, 3, 5),
  ],
  'names share an array': [
    'X = zeros(2, 2); Y = X; Y[1] = 1; Z = copy(X); Z[2] = 9; Y .+= 1; Y += 100ones(2, 2); Y[4] = 9',
    [
      [2, 1],
      [1, 1],
    ],
  ],
  'slices copy and views do not': [
    "X = zeros(2, 2); X[1, :][1] = 9; v = @view X[:, 2]; v[1] = 1; T = X'; T[1, 2] = 2; vec(X)[4] = 3; @views X[1, :] .*= 5",
    [
      [0, 5],
      [2, 3],
    ],
  ],
  'functions change their arguments': [
    'function damp!(M, d = 1; at = 1)\n  M[at] -= d\n  M = 0\nend\nX = [1.0, 2.0]; damp!(X); damp!(X, 4; at = 2); push!(X, 7)',
    column(0, -2, 7),
  ],
  'the last value is the result': [
    'f(x) = 2x\nf(x, y) = x + y\nfunction g(x)\n  x < 0 && return 0\n  if x > 1\n    y = 5\n  else\n    6\n  end\nend\nh = x -> x^2\nX = [f(1), f(1, 2), g(-1), g(2), g(1), h(3), f.([4])..., let a = 2; a + 1 end]',
    column(2, 3, 0, 5, 6, 9, 8, 3),
  ],
  'structs and named tuples': [
    'Base.@kwdef mutable struct P{T}\n  m::T = 2\n  k = 3m\nend\np = P(m = 1); q = p; q.k += 1; (; k) = p; n = (a = 1, b = 2); a, b = n; d = Dict(:x => 7)\nX = [p.m, k, P(5, 6).k, n.b, a, d[:x]]',
    column(1, 4, 6, 2, 1, 7),
  ],
  comprehensions: [
    'X = [[10i + j for i in 1:2, j = 1:3] [k^2 for k ∈ 1:4 if k > 2] map(x -> -x, [1, 2])]',
    [
      [11, 12, 13, 9, -1],
      [21, 22, 23, 16, -2],
    ],
  ],
  'scopes of loops and blocks': [
    'm = 1; s = 0; X = zeros(3)\nfor m in 1:3\n  global s += m\n  X[m] = s\nend\nlet s = s + 1\n  X[1] = s\nend\nX = [X; m; s]',
    column(7, 3, 6, 1, 6),
  ],
  modules: [
    'module Plant\nexport k\nm = 2; k = 3\nf() = m\nend\nusing .Plant\nm = 5\nX = [Plant.m, Plant.f(), k, m]',
    column(2, 2, 3, 5),
  ],
  'diagonals and sparse builders': [
    'X = spdiagm(0 => [1, 2], 1 => [3]) + sparse([2], [1], [4.0], 2, 2) * Diagonal([10, 1]) + diagm(-1 => [1]) + I + Tridiagonal([0], [0, 100], [0])',
    [
      [2, 3],
      [41, 103],
    ],
  ],
  'typed literals and the dot macro': ['x = Float64[1 2]; X = similar(x); @. X = x^2 + sqrt(4x^2)', [[3, 8]]],
  'eigenvalues come sorted': ['X = eigvals([0 1; -2 -3])', column(-2, -1)],
  'a sampled double integrator': [
    'd = c2d(ss([0 1; 0 0], [0; 1], I, 0), 0.5); A, B = ssdata(d)\nX = [A B; d.Ts d.nx d.ny]',
    [
      [1, 0.5, 0.125],
      [0, 1, 0.5],
      [0.5, 2, 2],
    ],
  ],
};

for (const [name, [code, expected]] of Object.entries(CASES)) {
  test(`julia: ${name}`, async () => assertClose((await valueOfX('julia', code)).re, expected));
}
