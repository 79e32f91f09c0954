"""Tries an exercise's draws on many IDs, and says what would make it unfair."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np

from .definition import Exercise, Problem
from .draws import Draws
from .faults import Fault, located
from .kinds import Function, Judgement, Number, Parts, Written
from .kinds.mark import quote
from .kinds.parts import Part, named_by
from .kinds.values import as_numbers
from .statement import list_given

FEWEST = 50  # IDs; fewer cannot tell chance from a pattern


class Finding(NamedTuple):
    words: str
    is_fault: bool = True  # if not, it is a weakness that an instructor may choose to live with


def trial_ids(count: int) -> list[str]:
    return ["", *(f"s{number:05d}" for number in range(count - 1))]


def try_draws(exercise: Exercise, students: Sequence[str]) -> list[Finding]:
    """The first fault in each part, or else whether its answer can be guessed or copied."""
    try:
        problems = [exercise.problem("", student) for student in students]
        again = [exercise.problem("", student) for student in students[:5]]
    except Fault as error:
        return [Finding(str(error))]
    if list(map(_handed, again)) != list(map(_handed, problems[:5])):
        words = "gives the same ID other numbers each time. Take every random number from `draws`, not from numpy."
        return [Finding(f"{exercise.place} {words}")]
    if taken := {name for each in problems for name in (*each.given, *each.data)} & {
        "check",
        "hint",
        "award",
        "failing_input",
    }:
        return [
            Finding(f"{exercise.place} calls a number {taken.pop()!r}, which every question has. Rename it.")
        ]
    if fault := _reference_fault(problems[0], exercise.file):
        return [Finding(f"{exercise.place} {fault}")]
    findings = []
    for name in dict.fromkeys(name for problem in problems for name in problem.parts):
        parts = {student: each.parts[name] for student, each in zip(students, problems) if name in each.parts}
        place = f"{exercise.place}{f', part {name},' * bool(name)}"
        if fault := _first_fault(exercise, parts, isinstance(problems[0].answer, Parts)):
            findings.append(Finding(f"{place} {fault}"))
        elif len(parts) >= FEWEST and (weakness := _weakness(list(parts.values()))):
            findings.append(Finding(f"{place} {weakness}", is_fault=False))
    return findings


def _handed(problem: Problem) -> str:
    answers = [
        getattr(part, "answer", None) for part in problem.parts.values() if not isinstance(part, Function)
    ]
    return repr((list_given(problem.given, problem.data), problem.data, answers))


def _reference_fault(problem: Problem, file: str) -> str:
    """`follows` and `picture` fail in silence for a student, so they are tried here on the right answers."""
    rights = {
        name: part.mark(part.answer).value for name, part in problem.parts.items() if isinstance(part, Part)
    }
    uses: list[Any] = [
        (part.follows, part) for part in problem.parts.values() if getattr(part, "follows", None)
    ]
    uses += [(problem.picture, None)] * bool(problem.picture)
    for function, part in uses:
        names, what = [""] if "" in rights else named_by(function), "follows" if part else "picture"
        if strangers := [name for name in names if name not in rights]:
            return f"has a `{what}` that asks for {strangers[0]!r}. Name its parameters after the parts."
        try:
            result = function(*(rights[name] for name in names))
        except Exception as error:
            return f"has a `{what}` that fails on the right answers ({located(error, file)})."
        finally:
            plt.close("all")
        if part and part.mark(result).outcome != "right":
            return f"has a `follows` that leads from the right answers to a wrong one, {quote(result)}."
        if not part and not isinstance(result, str):
            return "has a `picture` that does not return its caption."
    return ""


def _first_fault(exercise: Exercise, parts: dict[str, Any], is_part: bool) -> str:
    for student, part in parts.items():
        if is_part and not isinstance(part, Part):
            return "must be a Number, a Choice or a Judgement. Make anything else an exercise of its own."
        try:
            fault = next(_faults(part, student), "")
        except Exception as error:
            fault = f"cannot be marked ({located(error, exercise.file)})."
        if fault:
            return f"{fault} Seen with the ID {student!r}."
    return ""


def _faults(part: Any, student: str) -> Iterator[str]:
    if isinstance(part, Written):
        return
    inputs = (lambda: [Draws(student)]) if isinstance(part, Function) else list
    rights = list(part.accepted) if isinstance(part, Judgement) else [part.answer]
    if isinstance(part, Number):
        if (numbers := as_numbers(part.answer)) is None or not np.isfinite(numbers).all():
            yield f"has the answer {quote(part.answer)}, and a Number needs finite numbers."
        rights += part.also
        if any(part.mark(np.round(right, part.decimals)).outcome != "right" for right in rights):
            yield f"refuses its answer rounded to {part.decimals} places. Raise `decimals` or `tolerance`."
    if isinstance(part, Function):
        part = replace(part, without=())  # the author's own answer may take the shortcut
        for case in part.trials(Draws(student)):
            part.answer(*case.values())  # two functions that both raise would agree
    for right in rights:
        if (mark := part.mark(right, *inputs())).outcome != "right":
            yield f"refuses its own answer, {quote(right)}. {mark.message}"
    for slip in part.slips:
        mark = part.mark(slip.answer, *inputs())
        if mark.outcome == "right":
            yield f"gives full marks for the slip {slip.name!r}. Draw numbers or cases on which it differs."
        elif slip.name not in mark.slips:
            yield f"cannot name the slip {slip.name!r}. It says instead: {mark.message}"


def _weakness(parts: list[Any]) -> str:
    first = parts[0]
    if isinstance(first, Function | Written) or first.fixed:
        return ""
    way_out = "Let the draw vary it more, or say fixed=True if you mean it."
    if isinstance(first, Number):
        share = np.mean(
            [mine.mark(theirs.answer).outcome == "right" for mine, theirs in zip(parts, parts[1:])]
        )
        return f"hardly varies: a neighbour's answer passes {share:.0%} of the time. {way_out}" * bool(
            share > 0.1
        )
    passing = Counter(answer for part in parts for answer in getattr(part, "accepted", [part.answer]))
    ((answer, count),) = passing.most_common(1)
    is_likely = (
        count
        > (0.6 if len(passing) == 2 else 0.5) * len(parts) + np.sqrt(len(parts)) * (len(passing) == 2) / 2
    )
    return f"can be guessed: {answer!r} is right for {count} IDs of {len(parts)}. {way_out}" * bool(is_likely)
