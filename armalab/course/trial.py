"""Tries a whole set on many IDs: its draws, its slips and its worked solutions."""

import contextlib
import io
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from .._base.progress import progress
from ..exercises.faults import Fault, located
from ..exercises.feedback import NotRight, plain
from ..exercises.kinds import Mark
from ..exercises.notebook import Homework
from ..exercises.trial import Finding, trial_ids, try_draws
from .blank import blank_source, without_magics
from .sections import in_points
from .sets import ExerciseSet, read_set


class _Stopped(Exception):
    """A cell raised. The message says where."""


def report_on(path: Path, students: int) -> None:
    """Print how an instructor's set fares, and raise a Fault that lists whatever must be mended."""
    whole = read_set(path)
    findings = try_set(whole, list(whole.sections), students, students)
    faults = [each.words for found in findings.values() for each in found if each.is_fault]
    for name, found in findings.items():
        state = "FAULT" if any(each.is_fault for each in found) else "weak" if found else "ok"
        print(f"  {state:6}{name} ({in_points(whole.exercises[name].points)})")
    for finding in (each for found in findings.values() for each in found if not each.is_fault):
        print(f"Warning: {finding.words}", flush=True)
    if faults:
        raise Fault("\n".join(faults))
    print(f"Tried on {students} IDs, and ready to assign.")


def try_set(whole: ExerciseSet, names: Sequence[str], drawn: int, solved: int) -> dict[str, list[Finding]]:
    """What is amiss with each exercise, from its draws for so many IDs and its solution for so many."""
    findings = {}
    for name in progress(names, f"Trying {whole.path.name}"):
        with _alone():
            found = findings[name] = try_draws(whole.exercises[name], trial_ids(drawn))
            if not any(finding.is_fault for finding in found):
                found += _try_solution(whole, name, trial_ids(solved))
    return findings


@contextlib.contextmanager
def _alone() -> Iterator[None]:
    """In an empty folder, as a handout is, and with nothing shown."""
    plt.switch_backend("agg")
    with (
        tempfile.TemporaryDirectory() as empty,
        contextlib.chdir(empty),
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
        plt.rc_context(),
    ):
        yield


def _try_solution(whole: ExerciseSet, name: str, students: Sequence[str]) -> list[Finding]:
    place = f"{whole.path.name}, cell {whole.sections[name].start}"
    failures = {}
    for student in students:
        try:
            mark = _run(whole, name, student, blank=False)
        except _Stopped as stop:
            advice = " A section can rely only on the cells above the first heading." * (
                "NameError" in str(stop)
            )
            return [Finding(f"{stop}, in the solution of {name} with the ID {student!r}.{advice}")]
        if mark.outcome != "right" and not whole.exercises[name].is_written:
            failures[student] = " ".join(plain(mark.message).split()) or "Not attempted."
    if failures:
        student, verdict = next(iter(failures.items()))
        count = f"{len(failures)} of {len(students)} IDs"
        return [
            Finding(
                f"{place}: the solution of {name} fails for {count}. With the ID {student!r} it is told: {verdict}"
            )
        ]
    try:
        if _run(whole, name, "", blank=True).credit:
            return [
                Finding(f"{place}: {name} earns marks untouched. Move its answer between the SOLUTION lines.")
            ]
    except _Stopped as stop:
        advice = "Move whatever needs the answer between the SOLUTION lines."
        return [Finding(f"{stop}, for a student who has not yet answered {name}. {advice}")]
    return []


def _run(whole: ExerciseSet, name: str, student: str, blank: bool) -> Mark:
    """Run the set-up and one section, as a handout with only this exercise would."""
    section, hw = whole.sections[name], Homework([whole.exercises[name]], student, "", feedback=True)
    cells = {f"{whole.path.name}, set-up": "\n".join(whole.setup)}
    for number, cell in enumerate(section.cells, section.start):
        if cell.cell_type == "code" and (not blank or cell in section.public):
            cells[f"{whole.path.name}, cell {number}"] = blank_source(cell.source) if blank else cell.source
    names: dict[str, Any] = {"hw": hw, "STUDENT": student, "display": print}
    for place, source in cells.items():
        try:
            with contextlib.suppress(NotRight):
                exec(compile(without_magics(source), place, "exec"), names)
        except (Exception, SystemExit) as error:
            raise _Stopped(located(error, place)) from None
        finally:
            plt.close("all")
    return getattr(hw, name)._mark
