import sys
from pathlib import Path

import numpy as np
from measure import measure


def read_square(name):
    data = np.fromfile(Path(sys.argv[1]) / name)
    return data.reshape((round(data.size**0.5), -1), order="F")


A, B = read_square("A.bin"), read_square("B.bin")
result = None if sys.argv[2] == "fresh" else np.empty_like(A)
measure(lambda: np.matmul(A, B, out=result), lambda C: C.sum(axis=1).tolist(), calls=10)
