"""The lines that Node reads: a marker, which tells them from whatever a launcher prints, and one JSON object."""
from __future__ import annotations

import json
import os
from typing import Any, Dict

MARKER = '@polewright '

Message = Dict[str, Any]


class Refusal(Exception):
    """Ends the run with a finding. One rank may raise it alone."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class SolveFailed(Exception):
    """A linear solver gave up on all ranks together, so the run can go on another way."""


def send(message: Message) -> None:
    text = json.dumps(message, allow_nan=False)
    line = memoryview(f'\n{MARKER}{text}\n'.encode())
    while line:
        line = line[os.write(1, line):]
