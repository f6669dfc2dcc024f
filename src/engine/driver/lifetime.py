"""Ties a process to its parent."""
from __future__ import annotations

import ctypes
import sys

# From <linux/prctl.h>.
PR_SET_PDEATHSIG = 1


def end_with_parent(signal_number: int) -> None:
    """Has Linux send the signal when the parent dies, which works even in the middle of a factorization."""
    if sys.platform == 'linux':
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal_number), 0, 0, 0)
