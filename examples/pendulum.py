"""An inverted pendulum on a cart, linearized about the upright position.

States: cart position, cart velocity, pole angle, pole angular velocity. Input: force on the cart.
"""
import numpy as np
from scipy.signal import place_poles

M = 0.8   # cart mass, kg
m = 0.15  # pole mass, kg, at its tip
l = 0.45  # pole length, m
b = 0.1   # cart friction, N s/m
g = 9.81  # gravity, m/s^2

A = np.array([
    [0, 1, 0, 0],
    [0, -b / M, -m * g / M, 0],
    [0, 0, 0, 1],
    [0, b / (M * l), (M + m) * g / (M * l), 0],
])
B = np.array([[0], [1 / M], [0], [-1 / (M * l)]])

poles = [-2 + 1.5j, -2 - 1.5j, -5, -10]
K = place_poles(A, B, poles).gain_matrix
