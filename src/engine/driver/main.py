"""One rank. Rank 0 reads each request, all ranks carry it out together, and rank 0 replies."""
from __future__ import annotations

import json
import signal
import sys
import time
import traceback

import slepc4py

from lifetime import end_with_parent
from messages import Message, Refusal, SolveFailed, send

# No file of options is read, since one can name a library or a debugger to start.
slepc4py.init(['polewright', '-skip_petscrc', '-no_signal_handler'])

from mpi4py import MPI  # noqa: E402
from petsc4py import PETSc  # noqa: E402

from blocks import WORLD  # noqa: E402
from session import Session  # noqa: E402

PETSC_ERR_MEM = 55
LONGEST_PAUSE_SECONDS = 0.02


def next_request() -> Message | None:
    line = sys.stdin.readline() if WORLD.rank == 0 else ''
    # MPI waits by spinning, which would keep every core busy under an idle panel.
    arrival, start = WORLD.Ibarrier(), time.monotonic()
    while not arrival.Test():
        time.sleep(min(LONGEST_PAUSE_SECONDS, (time.monotonic() - start) / 10))
    line = WORLD.bcast(line)
    return json.loads(line) if line else None


def serve() -> None:
    if PETSc.ScalarType(0).dtype != 'float64':
        raise Refusal('engine-missing', 'This PETSc is not built for real numbers in double precision.')
    session = Session()
    while request := next_request():
        try:
            reply = {'result': getattr(session, request.pop('name'))(**request)}
        except SolveFailed as failure:
            reply = {'unsolved': str(failure)}
        if WORLD.rank == 0:
            send(reply)


def refusal_for(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, MemoryError) or getattr(error, 'ierr', None) == PETSC_ERR_MEM:
        advice = 'Use more nodes, or --transform products, which takes the least.'
        return Refusal('engine-failed', f'Rank {WORLD.rank} ran out of memory. {advice}')
    cause = ' '.join(traceback.format_exception_only(type(error), error)[-1].split())
    return Refusal('engine-failed', f'Rank {WORLD.rank} failed: {cause}')


if __name__ == '__main__':
    end_with_parent(signal.SIGKILL)
    try:
        serve()
    except Exception as error:
        refusal = refusal_for(error)
        send({'refusal': {'code': refusal.code, 'message': str(refusal)}})
        MPI.COMM_WORLD.Abort(1)
