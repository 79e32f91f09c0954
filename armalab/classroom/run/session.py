"""One student's kernel, in a scratch folder, under limits of time and memory. It is not a sandbox."""

import asyncio
import contextlib
import logging
import os
import shutil
import site
import subprocess
import sys
import time
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

from ...course.kernel import own_kernel

GRACE = 3  # seconds that an interrupted cell gets to stop
START_UP = 300  # seconds; generous, since a slow start is never the student's doing
MARK = "ARMALAB_SCRATCH"
_SILENT = logging.Logger("silent", logging.CRITICAL + 1)


@dataclass(frozen=True)
class Limits:
    seconds: int  # for each cell
    megabytes: int


class KernelLost(Exception):
    """The kernel died, or had to be killed. The message says which."""


class _Client(NotebookClient):
    def output(self, *_: Any, **__: Any) -> None:
        """Outputs are never evidence, so none is kept."""


class Session:
    def __init__(self, client: NotebookClient, limits: Limits) -> None:
        self._client, self._limits = client, limits
        self._deadline, self._verdict = float("inf"), "killed the kernel"
        self.family: set[psutil.Process] = set()
        client.on_cell_executed = self._keep_reply

    async def run(self, source: str, seconds: int | None = None) -> str:
        """Run a cell. Return what went wrong, or "" if nothing did."""
        self._client.timeout = seconds = seconds or self._limits.seconds
        self._client.nb.cells = [cell := new_code_cell(source)]
        self._reply: dict[str, Any] = {}
        self._deadline = time.monotonic() + seconds + GRACE
        try:
            await self._client.async_execute_cell(cell, 0)
        except DeadKernelError:
            if (task := asyncio.current_task()) and task.cancelling():  # nbclient reports Ctrl+C as a death
                raise asyncio.CancelledError from None
            raise KernelLost(self._verdict) from None
        is_overdue, self._deadline = time.monotonic() > self._deadline - GRACE, float("inf")
        if self._reply.get("status") != "error":
            return ""
        return self._too_long() if is_overdue else f"raised {self._reply.get('ename', 'an error'):.60}"

    async def watch(self, kernel: psutil.Process) -> None:
        while True:
            with contextlib.suppress(psutil.Error):
                self.family |= {kernel, *kernel.children(recursive=True)}
            if time.monotonic() > self._deadline:
                self._verdict = self._too_long()
                _end(self.family)
            elif sum(map(_memory, self.family)) > self._limits.megabytes * 1e6:
                self._verdict = f"used more than {self._limits.megabytes} MB of memory"
                _end(self.family)
            await asyncio.sleep(0.2)

    def _too_long(self) -> str:
        return f"timed out after {self._client.timeout} s"

    def _keep_reply(self, execute_reply: dict[str, Any], **_: Any) -> None:
        self._reply = execute_reply["content"]


@contextlib.asynccontextmanager
async def session(scratch: Path, limits: Limits) -> AsyncIterator[Session]:
    """A fresh kernel that works in scratch/work. Every process that it starts ends with it."""
    (scratch / "work").mkdir()
    manager = own_kernel()
    manager.log = _SILENT
    client = _Client(
        new_notebook(),
        manager,
        allow_errors=True,
        interrupt_on_timeout=True,
        record_timing=False,
        store_widget_state=False,
        startup_timeout=START_UP,
        log=_SILENT,
    )
    quiet = subprocess.DEVNULL
    current, watcher = Session(client, limits), None
    try:
        await client.async_start_new_kernel(
            cwd=str(scratch / "work"), env=_environment(scratch), stdout=quiet, stderr=quiet
        )
        watcher = asyncio.create_task(current.watch(psutil.Process(manager.provisioner.pid)))  # type: ignore[union-attr]
        await client.async_start_new_kernel_client()
        yield current
    finally:
        if watcher:
            watcher.cancel()
        if client.kc:
            client.kc.stop_channels()
        _end(current.family | _strays(scratch))
        if manager.has_kernel:
            await manager.shutdown_kernel(now=True)


def _environment(scratch: Path) -> dict[str, str]:
    """Nothing of the instructor's but what Python needs in order to start."""
    import matplotlib

    for fonts in Path(matplotlib.get_cachedir()).glob("fontlist-*.json"):  # seconds to rebuild
        shutil.copy(fonts, scratch)
    kept = {
        name: os.environ[name] for name in ("SYSTEMROOT", "WINDIR", "LD_LIBRARY_PATH") if name in os.environ
    }
    places = ["HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP", "MPLCONFIGDIR", "IPYTHONDIR", MARK]
    threads = ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"]
    return {
        **kept,
        **dict.fromkeys(places, str(scratch)),
        **dict.fromkeys(threads, "1"),
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.defpath]),
        "PYTHONPATH": str(Path(__file__).resolve().parents[3]),
        "PYTHONUSERBASE": site.getuserbase(),
        "PYTHONUTF8": "1",
        "MPLBACKEND": "agg",
    }


def _strays(scratch: Path) -> set[psutil.Process]:
    """Processes that left the kernel's family, but still carry its scratch folder in their environment."""
    found, since = set(), psutil.Process().create_time()
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            if process.create_time() >= since and process.environ().get(MARK) == str(scratch):
                found.add(process)
    return found


def _memory(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def _end(processes: set[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()  # psutil first checks that the id still belongs to the same process
