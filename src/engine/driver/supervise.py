"""supervise.py SCRATCH COMMAND...: runs the launcher for as long as Node lives, and cleans up after it.

The system closes this process's input however Node ends. A busy rank could not notice that, so this process passes
the requests on, and ends the launcher when they stop.
"""
from __future__ import annotations

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from typing import IO

from lifetime import end_with_parent
from messages import send

# Idle ranks leave by themselves within the first time. A scheduler gets the second to withdraw its job.
LEAVE_SECONDS = 0.3
TERMINATE_SECONDS = 5.0
LOG_BYTES = 4000


def relay(ranks: IO[bytes], drafts: list[str], over: threading.Event) -> None:
    with contextlib.suppress(OSError, ValueError), ranks, open(0, 'rb', buffering=0) as requests:
        for line in requests:
            draft = json.loads(line).get('draft')
            if draft:
                drafts.append(draft)
            ranks.write(line)
    over.set()


def stop(launcher: subprocess.Popen[bytes]) -> None:
    for seconds, signal_number in (LEAVE_SECONDS, signal.SIGTERM), (TERMINATE_SECONDS, signal.SIGKILL):
        with contextlib.suppress(subprocess.TimeoutExpired):
            launcher.wait(seconds)
        # The whole group, since the launcher may be a script with children of its own.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(launcher.pid, signal_number)
    launcher.wait()


def run(command: list[str], drafts: list[str], log: IO[bytes]) -> int:
    over = threading.Event()
    for signal_number in signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
        signal.signal(signal_number, lambda *_: over.set())
    launcher = subprocess.Popen(
        command,
        bufsize=0,
        stdin=subprocess.PIPE,
        stderr=log,
        start_new_session=True,
        preexec_fn=lambda: end_with_parent(signal.SIGTERM),
    )
    threading.Thread(target=relay, args=(launcher.stdin, drafts, over), daemon=True).start()
    while launcher.poll() is None and not over.wait(0.05):
        pass
    stop(launcher)
    return launcher.returncode


def main(scratch: str, command: list[str]) -> None:
    drafts: list[str] = []
    with tempfile.TemporaryFile() as log:
        try:
            status = run(command, drafts, log)
            log.seek(0)
            ending = {'status': status, 'log': log.read(LOG_BYTES).decode(errors='replace')}
        except OSError as error:
            ending = {'status': None, 'log': error.strerror}
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            for draft in drafts:
                with contextlib.suppress(OSError):
                    os.remove(draft)
    with contextlib.suppress(BrokenPipeError):
        send({'ended': ending})


if __name__ == '__main__':
    main(sys.argv[1], sys.argv[2:])
