"""Runs submissions from top to bottom, and brings out the answers that they hand to `check`."""

import contextlib
import os
import queue
import tempfile
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from ...exercises.draws import tidy_key
from ...exercises.faults import Fault
from ...exercises.kinds import Function
from ..key import Key
from .clock import Clock
from .nursery import Nursery
from .session import CRASH, TICK, Lost, Session, Verdict, session

MAX_STALLS = 10  # statements that time out or kill the process, before the rest of a notebook is given up
MAX_FUNCTIONS = 100  # that one statement hands in
T = TypeVar("T")
Slot = tuple[str, str, str]  # assignment, student, exercise
Cases = tuple[list[dict[str, Any]], Sequence[str]]  # the inputs, and what the function may not call


@dataclass(frozen=True)
class Limits:
    seconds: int  # for each cell, and afresh for what follows a statement that timed out
    megabytes: int  # for each submission, with its children
    total_seconds: int | None = None  # for the whole notebook


@dataclass(frozen=True)
class Job:
    cells: dict[int, str]
    files: dict[str, bytes]  # by their paths from the notebook


@dataclass(frozen=True)
class Trouble:
    cell: int
    line: int  # from 1 in the cell; 0 if unknown
    code: str  # that line
    kind: str  # "error", "time", "memory", "crash", "busy" (the machine's fault) or "unrun"
    message: str


@dataclass
class Run:
    opened: list[tuple[str, str, bool]] = field(default_factory=list)  # assignment, student, feedback
    answers: dict[Slot, Any] = field(default_factory=dict)
    tries: dict[str, int] = field(default_factory=dict)  # the most differing answers from one statement
    troubles: list[Trouble] = field(default_factory=list)


def run_all(
    jobs: Iterable[tuple[T, Job]], key: Key, limits: Limits, workers: int | None = None
) -> Generator[tuple[T, Run], None, None]:
    """Takes jobs as there is room, and yields them as they finish. Closing it ends every process."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers, waiting = workers or cores or 1, iter(jobs)
    if not (first := list(islice(waiting, workers))):
        return
    running: dict[Future, T] = {}
    inbox: queue.SimpleQueue = queue.SimpleQueue()  # finished runs, and requests for a function's inputs

    def cases(slot: Slot) -> Cases:
        """Drawing swaps the warning filters and sys.stdout, so it is left to the caller's thread."""
        answer: Future = Future()
        inbox.put((slot, answer))
        while not nursery.is_closed:
            with contextlib.suppress(TimeoutError):
                return answer.result(TICK)
        raise CancelledError

    def begin(batch: Iterable[tuple[T, Job]]) -> None:
        for tag, job in batch:
            future = pool.submit(_Progress(job, key.name, limits, cases).finish, nursery)
            running[future] = tag
            future.add_done_callback(inbox.put)

    with (
        tempfile.TemporaryDirectory(prefix="armalab-", ignore_cleanup_errors=True) as folder,
        ThreadPoolExecutor(workers) as pool,
        contextlib.closing(Nursery(Path(folder).resolve())) as nursery,
    ):
        begin(first)
        while running:
            try:
                news = inbox.get(timeout=1)  # on Windows, Ctrl+C does not end a wait
            except queue.Empty:
                continue
            if isinstance(news, Future):
                finished = running.pop(news), news.result()
                begin(islice(waiting, 1))
                yield finished
            else:
                news[1].set_result(_cases(news[0], key))


def _cases(slot: Slot, key: Key) -> Cases:
    _, student, name = slot
    if name not in key.points:
        return [], ()
    exercise = key.assigned[name]
    try:
        answer = exercise.problem(key.name, student).answer
    except Fault:  # marking will meet it too, and report it
        return [], ()
    if not isinstance(answer, Function):
        return [], ()
    return answer.trials(exercise.inputs(key.secret)), answer.without


class _GivenUp(Exception):
    """The message says why."""


class _Progress:
    """One submission's way through its cells. If its process is lost, another catches up without the guilty step."""

    def __init__(self, job: Job, assignment: str, limits: Limits, cases: Callable[[Slot], Cases]) -> None:
        self._job, self._assignment, self._limits, self._cases = job, tidy_key(assignment), limits, cases
        self._run, self._clock = Run(), Clock(limits.seconds, limits.total_seconds)
        self._left = dict(job.cells)
        self._done: set[tuple] = set()
        self._stalled: set[tuple] = set()

    def finish(self, nursery: Nursery) -> Run:
        try:
            while self._left:
                self._check_patience(next(iter(self._left)), 0)
                with (
                    contextlib.suppress(Lost),
                    session(nursery, self._job.files, self._limits.megabytes) as process,
                ):
                    for cell in self._job.cells:
                        self._run_cell(process, cell)
                        self._left.pop(cell, None)
        except _GivenUp as why:
            for cell in self._left:
                self._report(cell, 0, ("unrun", f"was given up: {why}"))
        self._run.troubles.sort(key=lambda trouble: trouble.cell)
        return self._run

    def _run_cell(self, process: Session, cell: int) -> None:
        self._clock.restart()
        lines = self._step(process, (cell,), 0, ("split", cell, self._job.cells[cell]))
        for index, line in enumerate(lines):
            for slot in self._step(process, (cell, index), line, ("run", index))[:MAX_FUNCTIONS]:
                # A function is tried at once, since later statements may change the names that it relies on.
                if (step := (cell, index, slot)) not in self._done:
                    asked = time.monotonic()
                    cases = self._cases(_slot(slot))
                    self._clock.refund(time.monotonic() - asked)
                    self._clock.restart()
                    self._step(process, step, line, ("try_function", slot, *cases))

    def _step(self, process: Session, step: tuple, line: int, request: tuple) -> list:
        """Return what it leads to: the lines of a cell's statements, or the slots of a statement's functions."""
        cell = step[0]
        following: list
        if step in self._stalled:
            self._clock.restart()
            return []
        self._check_patience(cell, line)
        try:
            reply, verdict = process.ask(request, self._clock.overdue)
            try:
                if request[0] == "split":
                    following = [int(each) for each in reply["lines"]]
                else:
                    following = self._take(reply, cell, is_new=step not in self._done)
                    if error := reply["error"]:
                        line = int(error[0]) or line
                        if not verdict and step not in self._done:
                            self._report(cell, line, ("error", _text(error[1])[:400]))
            except (ValueError, LookupError, TypeError, OverflowError):
                raise Lost(*CRASH) from None
        except Lost as lost:
            self._stall(step, line, lost.args)
            raise
        if verdict:
            self._stall(step, line, verdict)
        self._done.add(step)
        return following

    def _take(self, reply: Any, cell: int, is_new: bool) -> list[Slot]:
        """The student's code could have written anything in the reply, so trust no part of it."""
        run, functions = self._run, []
        if is_new:
            run.opened += [
                (_text(name), _text(who), bool(feedback)) for name, who, feedback in reply["opened"]
            ]
        for theirs, answer, tries in reply["answers"]:
            assignment, _, name = slot = _slot(theirs)
            if answer is not None and is_new:
                run.answers[slot] = {**answer, "cell": cell}
            if tidy_key(assignment) == self._assignment:
                run.tries[name] = max(run.tries.get(name, 0), int(tries))
                if answer is None:
                    functions.append((str(theirs[0]), str(theirs[1]), str(theirs[2])))
        return functions

    def _check_patience(self, cell: int, line: int) -> None:
        if verdict := self._clock.spent():
            if not any((each.kind, each.message) == verdict for each in self._run.troubles):
                self._report(cell, line, verdict)
            raise _GivenUp("the notebook's time was used up")
        if len(self._stalled) >= MAX_STALLS:
            raise _GivenUp("too many statements stalled")

    def _stall(self, step: tuple, line: int, verdict: Verdict) -> None:
        self._stalled.add(step)
        self._report(step[0], line, verdict)
        self._clock.restart()

    def _report(self, cell: int, line: int, verdict: Verdict) -> None:
        lines = self._job.cells[cell].split("\n")
        line = line if 0 < line <= len(lines) else 0
        self._run.troubles.append(
            Trouble(cell, line, lines[line - 1].strip()[:200] if line else "", *verdict)
        )


def _slot(theirs: Any) -> Slot:
    assignment, student, name = map(_text, theirs)
    return assignment, student, name


def _text(value: Any) -> str:
    return str(value).encode(errors="replace").decode()
