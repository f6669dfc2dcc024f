% A steel ball that hangs below an electromagnet.
syms gap speed current voltage

m = 0.05;    % ball, kg
k = 1e-4;    % magnet, N m^2/A^2
R = 10;      % coil, ohm
L = 0.4;     % coil, H
g = 9.81;

x = [gap; speed; current];
f = [speed
     g - k/m * (current/gap)^2
     (voltage - R*current) / L];

gap0 = 0.01;
current0 = 0.5;
point = [gap0; 0; current0; R*current0];

A = double(subs(jacobian(f, x), [x; voltage], point));
B = double(subs(jacobian(f, voltage), [x; voltage], point));
K = place(A, B, [-30+30i, -30-30i, -60]);
