% Heat with growth in a cube, on a grid of 20 x 20 x 20 points. Four modes are unstable, and by
% symmetry three of them are copies of one. Four heaters each cover a small box.
N = 20;
e = ones(N, 1);
D = spdiags([e, -2*e, e], -1:1, N, N) * (N + 1)^2;
I = speye(N);
A = kron(kron(D, I), I) + kron(kron(I, D), I) + kron(kron(I, I), D) + 70*speye(N^3);

near = double((1:N)' >= 4 & (1:N)' <= 7);
far = flipud(near);
B = [kron(kron(near, near), near), kron(kron(far, far), near), kron(kron(far, near), far), kron(kron(near, far), far)];
