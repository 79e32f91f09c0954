"""Decides when a submission has had its time, and whether that was its own doing."""

import time

from .session import Verdict

PATIENCE = 3  # on a starved machine, a cell may take this many times its limit


class Clock:
    """A cell is not charged for the time that it waits for a core. The notebook's limit is by the wall."""

    def __init__(self, seconds: int, total_seconds: int | None) -> None:
        self._seconds, self._total = seconds, total_seconds or float("inf")
        self._began = self._cell_began = float("inf")
        self._starved = self._cell_starved = 0.0

    def restart(self) -> None:
        """Give a cell's allowance afresh."""
        self._cell_began, self._cell_starved = time.monotonic(), 0.0
        self._began = min(self._began, self._cell_began)

    def refund(self, seconds: float) -> None:
        self._began += seconds

    def overdue(self, starved: float) -> Verdict | None:
        self._starved += starved
        self._cell_starved += starved
        elapsed = time.monotonic() - self._cell_began
        if elapsed - self._cell_starved > self._seconds:
            return "time", f"timed out after {self._seconds} s"
        if elapsed > PATIENCE * self._seconds:
            return "busy", f"timed out after {self._seconds} s, because the machine was busy"
        return self.spent()

    def spent(self) -> Verdict | None:
        if time.monotonic() - self._began <= self._total:
            return None
        words = f"timed out after {self._total} s for the whole notebook"
        is_busy = self._starved > self._total / 2
        return ("busy", f"{words}, because the machine was busy") if is_busy else ("time", words)
