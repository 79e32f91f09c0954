"""One student's process, in a scratch folder, watched for time and memory. It is not a sandbox."""

import contextlib
import json
import pickle
import secrets
import signal
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

import psutil

from .nursery import Nursery, end

TICK = 0.1  # seconds between looks at the process
GRACE = 2  # seconds that an interrupted statement gets to stop
START_UP = 300  # seconds; generous, since a slow start is never the student's doing
MAX_RECEIVED = 50_000_000  # bytes
CRASH = "crash", "killed the kernel"
Verdict = tuple[str, str]  # a trouble's kind and message


class Lost(Exception):
    """The process died, or had to be killed. The arguments are a Verdict."""


class Session:
    def __init__(
        self, nursery: Nursery, process: psutil.Process, line: socket.socket, megabytes: int
    ) -> None:
        self._nursery, self._process, self._line, self._megabytes = nursery, process, line, megabytes
        self.family = {process}
        self._received, self._looked, self._cpu = 0, time.monotonic(), _total(self.family, _cpu)

    def ask(self, request: tuple, overdue: Callable[[float], Verdict | None]) -> tuple[Any, Verdict | None]:
        """The reply, and the verdict if it took too long. `overdue` is told each further spell of starvation."""
        reply, verdict, last_chance = bytearray(), None, float("inf")
        try:
            self._line.settimeout(START_UP)
            self._line.sendall(pickle.dumps(request))
            self._line.settimeout(TICK)
            while not reply.endswith(b"\n"):
                with contextlib.suppress(TimeoutError):
                    reply += (more := self._line.recv(1 << 16))
                    self._received += len(more)
                    if not more or self._received > MAX_RECEIVED:
                        raise Lost(*verdict or CRASH)
                if time.monotonic() > self._looked + TICK:
                    late = overdue(self._look())
                    if late and not verdict and not reply.endswith(b"\n"):
                        verdict, last_chance = late, time.monotonic() + GRACE
                        if psutil.POSIX:
                            self._process.send_signal(signal.SIGINT)
                    if verdict and (time.monotonic() > last_chance or not psutil.POSIX):
                        raise Lost(*verdict)
            self._weigh()  # now, or the next statement would be blamed
            return json.loads(reply), verdict
        except (OSError, ValueError, RecursionError, psutil.Error):
            raise Lost(*verdict or CRASH) from None

    def _look(self) -> float:
        """Return the seconds since the last look in which the process wanted a core and had none."""
        if self._nursery.is_closed:
            raise CancelledError
        if (status := self._process.status()) == psutil.STATUS_ZOMBIE:
            raise Lost(*CRASH)
        self.family = {
            *filter(psutil.Process.is_running, self.family),
            *self._process.children(recursive=True),
        }
        self._weigh()
        now, cpu = time.monotonic(), _total(self.family, _cpu)
        elapsed, got = now - self._looked, max(0.0, cpu - self._cpu)
        self._looked, self._cpu = now, cpu
        # Only Linux tells a process that waits for a core from one that sleeps.
        is_eager = status == psutil.STATUS_RUNNING if psutil.LINUX else got > 0 and psutil.cpu_percent() > 90
        return max(0.0, elapsed - got) if is_eager else 0.0

    def _weigh(self) -> None:
        if _total(self.family, lambda process: process.memory_info().rss) > self._megabytes * 1e6:
            raise Lost("memory", f"used more than {self._megabytes} MB of memory")


@contextlib.contextmanager
def session(nursery: Nursery, files: dict[str, bytes], megabytes: int) -> Iterator[Session]:
    """A fresh process that works beside these files. Every process that it starts ends with it."""
    with contextlib.ExitStack() as stack:
        folder = tempfile.TemporaryDirectory(dir=nursery.folder, ignore_cleanup_errors=True)
        scratch = Path(stack.enter_context(folder))
        _lay_out(files, scratch / "work")
        stack.callback(lambda: end(nursery.strays(scratch)))
        try:
            process, line = _start(nursery, scratch)
        except (OSError, ValueError, psutil.Error) as error:
            raise ValueError(
                f"Python would not start for a submission ({nursery.last_words() or error}). That is no fault of a "
                "student's: check that `armalab start` works, then grade again."
            ) from None
        current = Session(nursery, process, stack.enter_context(line), megabytes)
        try:
            if (needed := _total({process}, lambda each: each.memory_info().rss) / 1e6) > megabytes:
                raise ValueError(
                    f"The limit of {megabytes} MB is below the {needed:.0f} MB that Python needs before any "
                    "student's code runs. Give a larger --memory."
                )
            yield current
        finally:
            with contextlib.suppress(psutil.Error):
                current.family.update(process.children(recursive=True))
            end(current.family)


def _start(nursery: Nursery, scratch: Path) -> tuple[psutil.Process, socket.socket]:
    """A socket, since on every system it can be read with a time-out, however little of a reply has come."""
    token, deadline = secrets.token_hex(16), time.monotonic() + START_UP
    with socket.create_server(("127.0.0.1", 0)) as door:
        door.settimeout(TICK)
        process = nursery.start(scratch, door.getsockname()[1], token)
        while time.monotonic() < deadline and process.status() != psutil.STATUS_ZOMBIE:
            with contextlib.suppress(TimeoutError, ConnectionError), contextlib.ExitStack() as stranger:
                line = stranger.enter_context(door.accept()[0])
                line.settimeout(30)
                if secrets.compare_digest(line.recv(len(token)), token.encode()):
                    line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                    stranger.pop_all()
                    return process, line
    raise TimeoutError("it did not answer")


def _lay_out(files: dict[str, bytes], work: Path) -> None:
    work.mkdir()
    for name, content in files.items():
        with contextlib.suppress(
            OSError, ValueError
        ):  # a name that this system cannot hold costs only that file
            if (path := (work / name).resolve()).is_relative_to(work):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)


def _cpu(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:4])  # its own, and that of its children that have ended


def _total(processes: set[psutil.Process], measure: Callable[[psutil.Process], float]) -> float:
    total = 0.0
    for process in processes:
        with contextlib.suppress(psutil.Error):
            total += measure(process)
    return total
