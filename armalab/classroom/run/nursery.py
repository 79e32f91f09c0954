"""The grader's hold on the launcher: a clean start for every student's process, and an end for all of them."""

import contextlib
import json
import multiprocessing
import os
import shutil
import site
import subprocess
import sys
import threading
from collections.abc import Iterable
from pathlib import Path

import psutil

from . import launcher
from .launcher import MARK, PLACES

START_METHOD = "forkserver" if "forkserver" in multiprocessing.get_all_start_methods() else "spawn"


class Nursery:
    def __init__(self, folder: Path) -> None:
        self.folder, self.is_closed, self._turn = folder, False, threading.Lock()
        _copy_fonts(folder)
        program = f"from {launcher.__name__} import main; main({START_METHOD!r})"
        with (folder / "log").open("wb") as log:
            self._launcher = psutil.Popen(
                [sys.executable, "-P", "-c", program],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                bufsize=0,
                cwd=folder,
                env=_environment(folder),
                start_new_session=True,
            )

    def start(self, scratch: Path, port: int, token: str) -> psutil.Process:
        with self._turn:
            self._launcher.stdin.write(json.dumps([str(scratch), port, token]).encode() + b"\n")
            return psutil.Process(int(self._launcher.stdout.readline()))

    def last_words(self) -> str:
        return (self.folder / "log").read_text(errors="replace").strip().rpartition("\n")[2][:300]

    def strays(self, scratch: Path) -> list[psutil.Process]:
        """Processes that left a student's family, but still carry the mark in their environment."""
        found = []
        for process, mark in self._marked():
            with contextlib.suppress(psutil.Error, OSError):
                if mark == scratch or (mark == self.folder and self._is_left_by(process, scratch)):
                    found.append(process)
        return found

    def close(self) -> None:
        self.is_closed = True
        with contextlib.suppress(psutil.Error):
            end([*self._launcher.children(recursive=True), self._launcher])
        end(process for process, _ in self._marked())
        self._launcher.communicate()

    def _is_left_by(self, process: psutil.Process, scratch: Path) -> bool:
        """A bare fork shows the launcher's environment. Go by where it works, or else by its being an orphan."""
        place = Path(process.cwd())
        if place.is_relative_to(self.folder):
            return place.is_relative_to(scratch)
        return self._launcher not in process.parents()

    def _marked(self) -> list[tuple[psutil.Process, Path]]:
        found = []
        for pid in psutil.pids():
            with contextlib.suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.create_time() >= self._launcher.create_time():
                    mark = Path(process.environ().get(MARK, ""))
                    if mark.is_relative_to(self.folder):
                        found.append((process, mark))
        return found


def end(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()  # psutil first checks that the id still belongs to the same process


def _copy_fonts(folder: Path) -> None:
    """matplotlib takes seconds to list the fonts again."""
    import matplotlib

    cache = Path(matplotlib.get_cachedir())
    if not any(cache.glob("fontlist-*.json")):
        import matplotlib.font_manager
    for fonts in cache.glob("fontlist-*.json"):
        shutil.copy(fonts, folder)


def _environment(folder: Path) -> dict[str, str]:
    """Nothing of the instructor's but what Python needs in order to start."""
    kept = {
        name: os.environ[name] for name in ("SYSTEMROOT", "WINDIR", "LD_LIBRARY_PATH") if name in os.environ
    }
    threads = ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"]
    conda = [
        Path(prefix, "Library", "bin") for prefix in (sys.prefix, sys.base_prefix)
    ]  # its DLLs on Windows
    programs = [Path(sys.executable).parent, *filter(Path.is_dir, conda), os.defpath]
    return {
        **kept,
        **dict.fromkeys(PLACES, str(folder)),
        **dict.fromkeys(threads, "1"),
        "PATH": os.pathsep.join(map(str, programs)),
        "PYTHONPATH": str(Path(__file__).resolve().parents[3]),
        "PYTHONUSERBASE": site.getuserbase(),
        "PYTHONUTF8": "1",
        "MPLBACKEND": "agg",
    }
