"""A gantry crane: move the trolley without swinging the load."""
import control
import numpy as np

M = 40.0  # trolley, kg
m = 25.0  # load, kg
l = 2.0   # rope, m
g = 9.81

A = np.array([
    [0, 1, 0, 0],
    [0, 0, m * g / M, 0],
    [0, 0, 0, 1],
    [0, 0, -(M + m) * g / (M * l), 0],
])
B = np.array([[0], [1 / M], [0], [-1 / (M * l)]])

Q = np.diag([1, 0, 1, 0])
R = 1e-4
# polewright --states "position, speed, sway, rate" --inputs force
K, S, E = control.lqr(A, B, Q, R)
