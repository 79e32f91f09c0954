"""Runs a submission's cells from top to bottom, and brings out the answers that it hands to `check`."""

import json
import pickle
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...exercises.draws import tidy_key
from ...exercises.faults import Fault
from ...exercises.kinds import Function
from ..key import Key
from .session import START_UP, KernelLost, Limits, Session, session

MAX_RECORD = 20_000_000  # bytes
MAX_STALLS = 10  # cells that time out or kill the kernel, before the rest of a notebook is given up
RECORDER = "__import__('armalab.classroom.run.recorder').classroom.run.recorder"


@dataclass
class Run:
    opened: list[tuple[str, str]] = field(default_factory=list)  # each (assignment, student)
    answers: dict[tuple[str, str, str], Any] = field(
        default_factory=dict
    )  # by (assignment, student, exercise)
    troubles: dict[int, str] = field(default_factory=dict)  # by cell number


async def run_cells(cells: dict[int, str], key: Key, limits: Limits) -> Run:
    """When a cell takes the kernel down, start again without that cell."""
    lost: dict[int, str] = {}
    while True:
        run = Run(troubles=dict(lost))
        with tempfile.TemporaryDirectory(prefix="armalab-", ignore_cleanup_errors=True) as scratch:
            record = Path(scratch, "answers.json")
            async with session(Path(scratch), limits) as kernel:
                if trouble := await kernel.run(f"{RECORDER}.install({str(record)!r})", START_UP):
                    raise RuntimeError(f"setting it up {trouble}")
                try:
                    for number, source in cells.items():
                        if (
                            len(lost) + sum("timed out" in each for each in run.troubles.values())
                            >= MAX_STALLS
                        ):
                            run.troubles.setdefault(
                                number, "and those after it were not run: too many cells stalled"
                            )
                            break
                        if number not in lost and (trouble := await _run_cell(kernel, source, record, key)):
                            run.troubles[number] = trouble
                except KernelLost as why:
                    lost[number] = str(why)
                    continue
            run.opened, run.answers, _ = _read(record)
            return run


async def _run_cell(kernel: Session, source: str, record: Path, key: Key) -> str:
    """A function is tried at once, since later cells may change the names that it relies on."""
    trouble = await kernel.run(source)
    for slot, (assignment, student, name) in _read(record)[2].items():
        if tidy_key(assignment) == tidy_key(key.name) and name in key.points:
            exercise = key.assigned[name]
            try:
                answer = exercise.problem(key.name, student).answer
            except Fault:  # marking will meet it too, and report it
                continue
            cases = answer.trials(exercise.inputs(key.secret)) if isinstance(answer, Function) else []
        else:
            cases = []
        trouble = await kernel.run(f"{RECORDER}.try_function({slot!r}, {pickle.dumps(cases)!r})") or trouble
    return trouble


def _read(record: Path) -> tuple[list, dict, dict]:
    """What the recorder wrote. The student's code could have written anything there, so trust no part of it."""

    def triple(slot: str) -> tuple[str, str, str]:
        assignment, student, name = map(str, json.loads(slot))
        return assignment, student.encode(errors="replace").decode(), name

    try:
        if not record.is_file() or record.stat().st_size > MAX_RECORD:
            return [], {}, {}
        stored = json.loads(record.read_bytes())
        return (
            [triple(json.dumps([*pair, ""]))[:2] for pair in stored["opened"]],
            {triple(slot): answer for slot, answer in stored["answers"].items()},
            {slot: triple(slot) for slot in stored["untried"][:20]},
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return [], {}, {}
