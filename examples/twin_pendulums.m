% Two inverted pendulums on one cart: a nearly uncontrollable plant.
% The cart's acceleration reaches both alike,
% so it can tell them apart only by their lengths.

g  = 9.81;
l1 = 0.5;
l2 = 0.5000005;

% polewright --states "angle1, rate1, angle2, rate2" --inputs acceleration
A = [0     1  0     0
     g/l1  0  0     0
     0     0  0     1
     0     0  g/l2  0];
B = [0; -1/l1; 0; -1/l2];

K = place(A, B, [-3, -4, -5, -6]);
