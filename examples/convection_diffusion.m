% Convection, diffusion and reaction on the unit square, with u = 0 on its edge:
%
%     du/dt = laplacian(u) + beta du/dx + gamma u + two heaters
%
% The equation and the grid are those of Datta and Sarkissian's example, which follows Saad's.
% Three of its 400 modes are unstable. The design moves the rightmost four and leaves the others.

n = 20;          % interior points along each side; try 100
h = 1 / (n + 1);
beta = 20;
gamma = 180;

e = ones(n, 1);
D2 = spdiags([e, -2*e, e], -1:1, n, n) / h^2;
D1 = spdiags([-e, e], [-1, 1], n, n) / (2*h);
I = speye(n);

A = kron(I, D2 + beta*D1) + kron(D2, I) + gamma*speye(n^2);

% The heaters stand off the centre line, or they could not reach the modes that are odd in y.
x = h * (1:n)';
heater1 = kron(exp(-40*(x - 0.3).^2), exp(-40*(x - 0.6).^2));
heater2 = kron(exp(-40*(x - 0.75).^2), exp(-40*(x - 0.85).^2));
B = [heater1, heater2];

% polewright --move rightmost:4 --poles "-7, -8, -9, -10"
