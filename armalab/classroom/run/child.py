"""Inside a student's process: an IPython shell that does as the grader asks, and shows nothing."""

import ast
import asyncio
import contextlib
import inspect
import json
import os
import pickle
import signal
import socket
import sys
import tempfile
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.figure import Figure
from traitlets.config import Config

from ... import plot
from .launcher import silence
from .recorder import Recorder, Slot
from .statements import Statement, split

NOT_RUN = "pip conda mamba micromamba uv matplotlib sx sc system ! script cmd bash sh".split()  # noqa: SIM905


class Notebook:
    """`split`, `run` and `try_function` are what the grader can ask for."""

    def __init__(self) -> None:
        self._shell, self._recorder = _quiet_shell(), Recorder()
        self._shell.showtraceback = self._shell.showsyntaxerror = self._blame  # some magics catch errors
        self._recorder.install()
        self._statements: list[Statement] = []
        self._file, self._is_running = "", False
        self._error: tuple[int, str] | None = None

    def split(self, number: int, source: str) -> dict[str, Any]:
        _close_figures()
        self._file = self._shell.compile.cache(source, number)
        self._statements = split(source, self._shell)
        return {"lines": [statement.line for statement in self._statements]}

    def run(self, index: int) -> dict[str, Any]:
        return self._attempt(lambda: self._execute(self._statements[index].content))

    def try_function(self, slot: Slot, *trial: Any) -> dict[str, Any]:
        return self._attempt(lambda: self._recorder.try_function(slot, *trial))

    def _attempt(self, action: Callable[[], None]) -> dict[str, Any]:
        self._error = None
        signal.signal(signal.SIGINT, self._interrupt)
        with self._shell.builtin_trap:
            try:
                self._is_running = True
                action()
                self._is_running = False
            except BaseException:
                self._is_running = False
                self._blame()
        return {"error": self._error, **self._recorder.news()}

    def _execute(self, node: ast.stmt | Exception) -> None:
        if isinstance(node, Exception):
            raise node
        with self._shell.compile.extra_flags(ast.PyCF_ALLOW_TOP_LEVEL_AWAIT):
            code = self._shell.compile(ast.Module([node], []), self._file, "exec")
        result = eval(code, self._shell.user_ns)
        if code.co_flags & inspect.CO_COROUTINE:
            asyncio.run(result)

    def _interrupt(self, *_: Any) -> None:
        if self._is_running:
            raise KeyboardInterrupt

    def _blame(self, *_: Any, **__: Any) -> None:
        """Keep the error that is being handled, with the last line of this cell that it passed through."""
        if error := sys.exception():
            frames = traceback.walk_tb(error.__traceback__)
            lines = [line for frame, line in frames if frame.f_code.co_filename == self._file]
            words = ""
            with contextlib.suppress(Exception):
                words = str(error.msg if isinstance(error, SyntaxError) else error)[:300]
            self._error = (lines and lines[-1]) or 0, f"{type(error).__name__}: {words}".removesuffix(": ")


def serve(work: Path, port: int, token: str) -> None:
    notebook, own_id = Notebook(), os.getpid()
    np.random.seed()  # a fork inherits numpy's state; `random` renews its own
    os.chdir(work)
    sys.path.insert(0, "")
    sys.argv = [""]
    plot.show = plt.show = _close_figures
    Figure.tight_layout = _nothing  # type: ignore[method-assign]
    with socket.create_connection(("127.0.0.1", port)) as grader, grader.makefile("rb") as requests:
        grader.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        silence(0, 1, 2)
        sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8", errors="replace")  # noqa: SIM115
        grader.sendall(token.encode())
        dumps = json.JSONEncoder().encode
        try:
            while True:
                name, *arguments = pickle.load(requests)
                reply = getattr(notebook, name)(*arguments)
                if os.getpid() != own_id:  # the student's code forked
                    break
                grader.sendall(dumps(reply).encode() + b"\n")
        finally:
            os._exit(0)


def warm_up() -> None:
    """A shell and a figure import and cache much when first made."""
    with tempfile.TemporaryDirectory() as folder:
        shell = InteractiveShell(config=_config(), ipython_dir=folder)
        shell.restore_sys_module_state()
    plt.subplots()[1].plot([0, 1])
    _close_figures()


def _config() -> Config:
    return Config({"HistoryManager": {"enabled": False}})


def _quiet_shell() -> Any:
    shell: Any = InteractiveShell.instance(config=_config())
    shell.display_pub.publish = shell.system = shell.getoutput = shell.ask_exit = _nothing
    shell.display_formatter.format = lambda *_, **__: ({}, {})
    shell._tee = lambda **_: contextlib.nullcontext()  # IPython would keep all that is printed, in memory
    for name in NOT_RUN:
        shell.register_magic_function(_nothing, "line_cell", name)
    return shell


def _close_figures(*_: Any, **__: Any) -> None:
    plt.close("all")


def _nothing(*_: Any, **__: Any) -> None:
    pass
