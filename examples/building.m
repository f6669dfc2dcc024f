% A building of ten floors that sways, with an actuator on the roof:
%
%     M q'' + D q' + K q = B u
%
% q holds the floors' displacements in m, and u is a force in kN.

floors = 10;
springs = 2*eye(floors) - diag(ones(floors - 1, 1), 1) ...
                        - diag(ones(floors - 1, 1), -1);
springs(end, end) = 1;

M = 200 * eye(floors);    % t
K = 3.5e5 * springs;      % kN/m
D = 0.1*M + 4e-4*K;       % kN s/m
B = [zeros(floors - 1, 1); 1];
