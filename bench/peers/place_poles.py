import sys

from measure import load_plant, measure
from scipy.signal import place_poles

A, B, targets = load_plant(sys.argv[1])
measure(lambda: place_poles(A, B, targets).gain_matrix)
