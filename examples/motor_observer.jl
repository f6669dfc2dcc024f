# A DC motor sampled at 100 Hz. Only the shaft angle is measured, so an observer estimates the rest.
# States: angle, angular velocity, armature current. Input: voltage.
using ControlSystems

J = 0.002    # rotor inertia, kg m^2
b = 0.001    # viscous friction, N m s
k = 0.05     # torque constant, N m/A
Ra = 1.2     # armature resistance, ohm
La = 0.02    # armature inductance, H
Ts = 0.01    # sample time, s

A = [0  1      0
     0  -b/J   k/J
     0  -k/La  -Ra/La]
B = [0, 0, 1/La]
C = [1 0 0]

motor = c2d(ss(A, B, C, 0), Ts)
L = place(motor, [0.4, 0.5, 0.6], :o)
