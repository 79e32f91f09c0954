"""Grades a class: every submission on its own core, and then the checks that need them all."""

import asyncio
import hashlib
import json
import os
import zipfile
import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from ... import __version__
from ..._base.progress import progress
from ...course.working_copy import write_whole
from ...exercises.draws import tidy_key
from ..collect.submissions import COPY, Submission, latest
from ..key import Key
from ..run.reading import MAX_BYTES
from ..run.session import KernelLost, Limits
from .marking import Result, mark_notebook

FORMAT = 2  # of the saved results; those in another are simply worked out again
Graded = list[tuple[Submission, Result]]


@dataclass(frozen=True)
class Override:
    place: str  # where it was written, for an error
    who: str  # a student ID, or a file as grades.csv names it
    exercise: str  # or "total"
    points: float
    comment: str


def mark_all(
    submissions: list[Submission], key: Key, limits: Limits, saved: Path, jobs: int | None = None
) -> Graded:
    """Each result is kept in the folder `saved` as it arrives, so a second run does only what is left."""

    async def mark_each() -> Graded:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        free = asyncio.Semaphore(jobs or cores or 1)

        async def mark(submission: Submission) -> Result:
            async with free:
                return await _mark(submission, key, limits, saved)

        tasks = [asyncio.create_task(mark(submission)) for submission in submissions]
        for task in progress(asyncio.as_completed(tasks), "Grading", len(tasks)):
            await task
        return [(submission, task.result()) for submission, task in zip(submissions, tasks)]

    with asyncio.Runner(
        loop_factory=asyncio.SelectorEventLoop
    ) as runner:  # ZeroMQ needs this loop on Windows
        return runner.run(mark_each())


async def _mark(submission: Submission, key: Key, limits: Limits, saved: Path) -> Result:
    if submission.size > MAX_BYTES:
        return Result.unmarked(key, [f"not run: larger than {MAX_BYTES / 1e6:g} MB"])
    try:
        content = submission.read()
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        return Result.unmarked(key, [f"could not be read: {type(error).__name__}"])
    path = (
        saved
        / f"{hashlib.sha256(repr((FORMAT, __version__, key, limits)).encode() + content).hexdigest()}.json"
    )
    try:
        return Result.from_plain(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError):
        pass
    for _ in range(3):  # a kernel can fail to start when another program takes its port
        try:
            result = await mark_notebook(content, key, limits)
        except (RuntimeError, KernelLost) as error:
            failure = error
        else:
            write_whole(path, json.dumps(result.plain()).encode())
            return result
    raise ValueError(
        f"A kernel would not start ({failure}). That is no fault of a student's: check that `armalab start` works "
        "and that --memory is not too low, then grade again. What is marked so far is kept."
    )


def cross_check(graded: Graded, roster: list[str] | None) -> Graded:
    """Keep the latest of "ann.ipynb" and "ann (1).ipynb" if they share an ID, and flag IDs that are doubtful."""
    attempts = defaultdict(list)
    results = {id(submission): result for submission, result in graded}
    for submission, result in graded:
        is_named = result.student and not submission.account
        attempts[
            (COPY.sub("", submission.file), tidy_key(result.student)) if is_named else id(submission)
        ].append(submission)
    graded = [(submission, results[id(submission)]) for submission in map(latest, attempts.values())]

    files, known = defaultdict(list), set(map(tidy_key, roster or ()))
    for submission, result in graded:
        files[tidy_key(result.student)].append(submission.file)
    for submission, result in graded:
        result.class_flags += submission.flags
        if result.student and len(sharing := files[tidy_key(result.student)]) > 1:
            others = [file for file in sharing if file != submission.file]
            result.class_flags.append(f"duplicate ID: also used in {', '.join(others[:5])}")
        if result.student and roster is not None and tidy_key(result.student) not in known:
            result.class_flags.append("ID not in the roster")
    return graded


def apply_overrides(graded: Graded, overrides: list[Override]) -> None:
    for override in overrides:
        who = tidy_key(override.who)
        matches = [result for submission, result in graded if who == tidy_key(submission.file)]
        matches = matches or [result for _, result in graded if who and who == tidy_key(result.student)]
        if len(matches) != 1:
            raise ValueError(
                f"{override.place} names {override.who!r}, which matches {len(matches)} submissions. Give one student's "
                "ID, or the file as grades.csv names it, and grade again: the notebooks will not be re-run."
            )
        (result,) = matches
        if override.exercise == "total":
            result.final = override.points, override.comment
        else:
            score = result.scores[override.exercise]
            score.points, score.comment = override.points, override.comment
        result.class_flags.append(
            f"override: {override.exercise} = {override.points:g} {override.comment}".strip()
        )
