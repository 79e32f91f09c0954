"""Runs and marks a class. Each result is saved as it arrives, so a second run does only what is left."""

import contextlib
import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, astuple
from pathlib import Path

from ... import __version__
from ..._base.progress import progress
from ...course import bank
from ...course.working_copy import write_whole
from ..collect.reading import Reading, read_notebook
from ..collect.submissions import Submission
from ..key import Key
from ..run.runner import Job, Limits, Run, run_all
from .marking import mark_run
from .results import Result
from .written import find_written

FORMAT = 3  # of the saved results; those in another are simply worked out again


def mark_all(
    submissions: Sequence[Submission], key: Key, limits: Limits, saved: Path, workers: int | None = None
) -> list[Result]:
    results: dict[int, Result] = {}
    rules = _rules(key)

    def jobs() -> Iterator[tuple[tuple[int, str, Reading], Job]]:
        for place, submission in enumerate(progress(submissions, "Grading")):
            try:
                content, files = submission.read(), submission.extras()
            except (ValueError, OSError) as error:
                results[place] = Result.unmarked(key, [str(error)])
                continue
            digests = [(name, _digest(data)) for name, data in sorted(files.items())]
            name = _digest(repr((rules, _digest(content), digests)).encode())
            if result := _recall(saved / f"{name}.json", limits):
                results[place] = result
            elif (reading := read_notebook(content, key)).cells:
                yield (place, name, reading), Job(reading.cells, files)
            else:
                results[place] = Result.unmarked(key, reading.flags or ["the notebook has no code"])

    with contextlib.closing(run_all(jobs(), key, limits, workers)) as runs:
        for (place, name, reading), run in runs:
            written = find_written(reading.everything, key)
            results[place] = result = mark_run(reading, run, written, key)
            result.saved_as = name
            if written:
                write_whole(saved / f"{name}.written.json", json.dumps(written).encode())
            _keep(saved / f"{name}.json", result, run, limits)
    return [results[place] for place in range(len(submissions))]


def written_answer(saved: Path, result: Result, name: str) -> list[dict]:
    """Its cells. They may hold photographs, so they stay on disk until a page needs them."""
    if not result.scores[name].fingerprint:
        return []
    return json.loads((saved / f"{result.saved_as}.written.json").read_bytes())[name]


def _rules(key: Key) -> str:
    """Everything of ours and the instructor's that a result depends on."""
    ours = [path.read_bytes() for path in bank.MODULES.values()]
    return _digest(repr((FORMAT, __version__, key.dumps(), ours)).encode())


def _keep(path: Path, result: Result, run: Run, limits: Limits) -> None:
    kinds = {trouble.kind for trouble in run.troubles}
    if "busy" not in kinds:  # that was the machine's doing, so the next run tries again
        under = astuple(limits) if kinds - {"error"} else None
        write_whole(path, json.dumps({"limits": under, "result": asdict(result)}).encode())


def _recall(path: Path, limits: Limits) -> Result | None:
    """A saved result, unless it ran into limits that have since been changed."""
    try:
        stored = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return None
    return Result.from_plain(stored["result"]) if stored["limits"] in (None, list(astuple(limits))) else None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
