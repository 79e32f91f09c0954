"""The process that starts students' processes. It is itself started clean, and is never told a key or anyone's work.

multiprocessing hands its caller's environment, arguments and main module to every child. That is why the
grader does not call it, and this does.
"""

import contextlib
import json
import multiprocessing
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import psutil

MARK = "ARMALAB_SCRATCH"
PLACES = ["HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP", "MPLCONFIGDIR", "IPYTHONDIR", MARK]


def main(method: str) -> None:
    """Answer each line of input with a new child's id."""
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    silence(0, 1)
    context: Any = multiprocessing.get_context(method)
    context.set_forkserver_preload([f"{__package__}.preload"])
    try:
        for request in requests:
            child = context.Process(target=_enter, args=json.loads(request))
            child.start()
            with contextlib.suppress(BrokenPipeError):
                print(child.pid, file=replies, flush=True)
    finally:
        for process in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()
    # The grader has gone, perhaps with no chance to tidy up. After an exception it is still there, to read the log.
    shutil.rmtree(os.environ[MARK], ignore_errors=True)


def silence(*descriptors: int) -> None:
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in descriptors:
        os.dup2(nowhere, descriptor)


def _enter(scratch: str, port: int, token: str) -> None:
    if sys.platform != "win32":
        os.setsid()  # a signal to its own group must reach no classmate
    for fonts in Path(os.environ[MARK]).glob("fontlist-*.json"):
        shutil.copy(fonts, scratch)
    os.environ.update(dict.fromkeys(PLACES, scratch))
    tempfile.tempdir = None
    multiprocessing.set_start_method(None, force=True)

    from .preload import child  # a spawned process pays for it here, and not out of a cell's time

    child.serve(Path(scratch, "work"), port, token)
