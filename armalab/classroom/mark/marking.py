"""Marks one submission, in the grader's own process and against numbers drawn here."""

import ast
import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...course.blank import blank_source
from ...course.sections import HEADING
from ...exercises.definition import Problem
from ...exercises.draws import tidy_key
from ...exercises.faults import Fault
from ...exercises.kinds import Function, Judgement, Mark
from ...exercises.kinds.mark import BLANK, malformed, quote
from ...exercises.statement import list_given
from ..collect.reading import Reading
from ..key import Key
from ..run.runner import Run, Trouble
from ..run.wire import decode
from .copying import students_code
from .results import Result, Score
from .saved import Saved, saved_verdicts

MOST_TRIES = 10  # different answers from one statement; nobody checks that many in a loop but to search
MOST_ERRORS = 12  # that are listed


def mark_run(reading: Reading, run: Run, written: dict[str, list[dict]], key: Key) -> Result:
    notes = reading.flags + [_in_words(trouble) for trouble in run.troubles[:MOST_ERRORS]]
    opened = [each for each in run.opened if tidy_key(each[0]) == tidy_key(key.name)]
    if not opened:
        other, student, _ = run.opened[-1] if run.opened else ("", reading.student, True)
        found = repr(other[:60]) if other else "a practice set"
        why = (
            f"wrong assignment: it opens {found}, not {key.name!r}"
            if run.opened
            else "no homework was opened"
        )
        return Result.unmarked(key, [why, *notes], student.strip()[:200])

    ours = {
        slot[1:]: answer for slot, answer in run.answers.items() if tidy_key(slot[0]) == tidy_key(key.name)
    }
    counts = Counter(tidy_key(student) for student, _ in ours)
    student = max((each[1] for each in reversed(opened)), key=lambda student: counts[tidy_key(student)])
    answers = {name: answer for (whose, name), answer in ours.items() if tidy_key(whose) == tidy_key(student)}
    if len(counts) > 1:
        notes.insert(0, f"answers under {len(counts)} IDs: only those under {student[:60]!r} count")
    if not student.strip():
        notes.insert(0, "missing ID")

    result = Result(
        {}, student.strip()[:200], notes, was_run=True, code=students_code(reading.everything, key)
    )
    saved, homes, kinds = (
        saved_verdicts(reading.everything),
        _homes(reading, key),
        {each.kind for each in run.troubles},
    )
    for name in key.points:
        score = _score(name, key, student, answers.get(name), written.get(name), reading)
        score.errors = [_in_words(each) for each in run.troubles if homes.get(each.cell) == name][
            :MOST_ERRORS
        ]
        if score.credit is not None and (
            ("busy" in kinds and score.credit < 1) or ("unrun" in kinds and name not in answers)
        ):
            score = Score(
                given=score.given, right=score.right, message="The notebook could not be run to the end."
            )
        elif name not in written:
            notes += _remarks(name, key, score, saved.get(name), reading)
        result.scores[name] = score

    if searched := [
        f"{name} ({count:,} tries)"
        for name, count in run.tries.items()
        if count > MOST_TRIES and name in key.points
    ]:
        result.doubts.append(f"check was called in a search loop: {', '.join(searched)}")
    # An exam has no feedback to switch on.
    if not key.feedback and not key.exam and any(feedback for *_, feedback in opened):
        result.doubts.append("feedback was switched back on")
    elif not key.feedback and any(
        each.credit is not None for name, each in saved.items() if name in key.points
    ):
        result.doubts.append("the saved outputs hold verdicts, so feedback was switched on at some time")
    return result


def _in_words(trouble: Trouble) -> str:
    line = f", at line {trouble.line}: {trouble.code[:120]}" if trouble.line else ""
    return f"cell {trouble.cell} {'raised ' * (trouble.kind == 'error')}{trouble.message[:300]}{line}"


def _homes(reading: Reading, key: Key) -> dict[int, str]:
    """The exercise that each cell belongs to: the one that it uses, or else the last one met."""
    titles, homes, current = {section.title: name for name, section in key.sections.items()}, {}, ""
    for number, cell in enumerate(reading.everything, 1):
        used = [
            name for name in re.findall(r"\bhw\.(\w+)", reading.cells.get(number, "")) if name in key.points
        ]
        heading = HEADING.match(cell["source"])
        homes[number] = current = (
            used[-1] if used else titles.get(heading["title"], current) if heading else current
        )
    return homes


def _remarks(name: str, key: Key, score: Score, saved: Saved | None, reading: Reading) -> Iterator[str]:
    exercise, check = key.assigned[name], re.compile(rf"^[^#\n]*\b{name}\s*\.\s*check\s*\(", re.MULTILINE)
    if not score.answer and not any(map(check.search, reading.cells.values())):
        yield f"no check line for {name}"
    if not saved or score.credit is None:
        return
    if saved.revision not in (None, exercise.revision) and not key.exam:
        yield f"{name} was set or done in revision {saved.revision} and marked in revision {exercise.revision}: check by hand"
    if saved.credit is None and not score.answer:
        yield f"{name}: the saved output says that an answer was received, and the re-run gives none"
    elif saved.credit is not None and abs(saved.credit - score.credit) > 0.03:
        then, now = (round(credit * exercise.points, 2) for credit in (saved.credit, score.credit))
        yield f"{name}: the saved output says {then:g} of {exercise.points:g}, and the re-run gives {now:g}"


def _score(
    name: str, key: Key, student: str, recorded: Any, written: list[dict] | None, reading: Reading
) -> Score:
    exercise = key.assigned[name]
    try:
        problem = exercise.problem(key.name, student)
    except Fault as fault:
        return Score(message=f"This question could not be drawn: {fault}")
    given = "\n".join(list_given(problem.given, {}))
    if written is not None:
        fingerprint = (
            "a" + hashlib.sha256(json.dumps(written).encode()).hexdigest()[:11]
        )  # never a number to Excel
        return Score(
            given=given,
            message="" if written else "No answer was found under this question.",
            fingerprint=fingerprint,
        )
    mark, answer = BLANK, ""
    try:
        if recorded is not None and "results" in recorded:
            source = reading.cells.get(recorded.get("cell"), "")
            answer, mark = (
                f"~~~~\n{source[:3000]}\n~~~~",
                malformed("This exercise does not ask for a function."),
            )
            if isinstance(problem.answer, Function):
                results = [decode(result) for result in recorded["results"]]
                mark = problem.answer.mark_results(
                    problem.answer.trials(exercise.inputs(key.secret)), results
                )
                if not mark.credit and _is_untouched(source, name, key):
                    mark = BLANK
        elif recorded is not None:
            values, parts = decode(recorded["values"]), decode(recorded["parts"])
            answer = ", ".join(
                [*(quote(v, 200) for v in values), *(f"{n} = {quote(v)}" for n, v in parts.items())]
            )[:1000]
            mark = exercise.mark_arguments(problem, values, parts, key.secret)
    except Exception:  # whatever a tampered record holds, it earns nothing and stops nothing
        mark = malformed("The answer could not be read.")
    outcome = (
        "partly right" if 0 < mark.credit < 1 else "wrong" if mark.outcome == "not yet" else mark.outcome
    )
    message = exercise.moral if mark.outcome == "right" else mark.message.strip()
    return Score(
        mark.credit, outcome, given, answer, message[:3000], _right_answer(problem), _slips(problem, mark)
    )


def _is_untouched(source: str, name: str, key: Key) -> bool:
    """Whether the cell is still a bug hunt's starter code, comments and spacing aside."""
    starters = [blank_source(cell.source) for cell in key.sections[name].public if cell.cell_type == "code"]
    try:
        return "def " in source and ast.dump(ast.parse(source)) in [
            ast.dump(ast.parse(each)) for each in starters
        ]
    except SyntaxError:
        return False


def _right_answer(problem: Problem) -> str:
    lines = []
    for name, part in problem.parts.items():
        if not isinstance(part, Function):
            accepted = sorted(part.accepted) if isinstance(part, Judgement) else [part.answer]
            lines.append(f"- `{name}`: " * bool(name) + " or ".join(quote(each, 300) for each in accepted))
    return "\n".join(lines)


def _slips(problem: Problem, mark: Mark) -> dict[str, str]:
    sentences = {
        f"{name}: " * bool(name) + slip.name: slip.message
        for name, part in problem.parts.items()
        for slip in part.slips
    }
    return {slip: sentences.get(slip, mark.message.strip()) for slip in mark.slips}
