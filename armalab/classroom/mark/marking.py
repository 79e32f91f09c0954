"""Marks one submission, in the grader's own process and against numbers drawn here."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any

from ...exercises.draws import tidy_key
from ...exercises.faults import Fault
from ...exercises.feedback import list_given
from ...exercises.kinds import Function, Mark, Written
from ...exercises.kinds.mark import BLANK, malformed, quote
from ..key import Item, Key
from ..run.reading import Reading, check_line, read_notebook
from ..run.runner import run_cells
from ..run.session import Limits
from ..run.wire import decode
from .written import find_written

WAITING = "waiting to be marked"


@dataclass
class Score:
    """One exercise of one student's. The texts are Markdown."""

    points: float = 0.0
    outcome: str = BLANK.outcome
    given: str = ""
    answer: str = ""
    message: str = ""
    slips: list[str] = field(default_factory=list)
    comment: str | None = None  # the instructor's, if they set the mark

    @property
    def is_waiting(self) -> bool:
        return self.outcome == WAITING and self.comment is None


@dataclass
class Result:
    scores: dict[str, Score]
    student: str = ""
    own_flags: list[str] = field(default_factory=list)
    was_run: bool = False  # whether it was this assignment's notebook
    final: tuple[float, str] | None = None  # a total that the instructor set, and their comment
    class_flags: list[str] = field(
        default_factory=list
    )  # these may name others, so the student never sees them

    @property
    def flags(self) -> list[str]:
        return self.own_flags + self.class_flags + [f"{name} is {WAITING}" for name in self.waiting]

    @property
    def waiting(self) -> list[str]:
        return [] if self.final else [name for name, score in self.scores.items() if score.is_waiting]

    @property
    def total(self) -> float:
        return self.final[0] if self.final else round(sum(score.points for score in self.scores.values()), 2)

    @classmethod
    def unmarked(cls, key: Key, flags: list[str], student: str = "") -> "Result":
        return cls({name: Score() for name in key.points}, student, flags)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Result":
        return cls(**{**plain, "scores": {name: Score(**score) for name, score in plain["scores"].items()}})

    def plain(self) -> dict[str, Any]:
        return asdict(self)


async def mark_notebook(content: bytes, key: Key, limits: Limits) -> Result:
    reading = read_notebook(content, key)
    if not reading.cells:
        return Result.unmarked(key, reading.flags or ["the notebook has no code"])
    run = await run_cells(reading.cells, key, limits)
    flags = (
        reading.flags + [f"cell {number} {trouble}" for number, trouble in sorted(run.troubles.items())][:12]
    )
    ids = [student for assignment, student in run.opened if tidy_key(assignment) == tidy_key(key.name)]
    if not ids:
        other, student = run.opened[-1] if run.opened else ("", "")
        found = repr(other[:60]) if other else "a practice set" if run.opened else "no homework"
        return Result.unmarked(
            key, [f"wrong assignment: it opens {found}, not {key.name!r}", *flags], student.strip()
        )

    ours = {
        slot[1:]: answer for slot, answer in run.answers.items() if tidy_key(slot[0]) == tidy_key(key.name)
    }
    counts = Counter(tidy_key(student) for student, _ in ours)
    student = max(reversed(ids), key=lambda student: counts[tidy_key(student)])
    answers = {name: answer for (whose, name), answer in ours.items() if tidy_key(whose) == tidy_key(student)}
    if len(counts) > 1:
        flags.insert(0, f"answers under {len(counts)} IDs: only those under {student[:60]!r} count")
    if not student.strip():
        flags.insert(0, "missing ID")
    written = find_written(reading.everything, key)
    scores = {
        item.name: _score(item, key, student, answers.get(item.name), written) for item in key.exercises
    }
    flags += [flag for item in key.exercises for flag in _doubts(item, key, reading, item.name in answers)]
    return Result(scores, student.strip()[:200], flags, was_run=True)


def _doubts(item: Item, key: Key, reading: Reading, is_answered: bool) -> list[str]:
    doubts, current = [], item.revision
    if others := reading.revisions.get(item.name, set()) - {current} if not key.exam else set():
        doubts.append(
            f"{item.name} was set or done in revision {min(others)} and marked in revision {current}: check by hand"
        )
    if (
        not is_answered
        and not key.sections[item.name].is_written
        and not any(map(check_line(item.name).search, reading.cells.values()))
    ):
        doubts.append(f"no check line for {item.name}")
    return doubts


def _score(item: Item, key: Key, student: str, recorded: Any, written: dict[str, list]) -> Score:
    exercise = key.assigned[item.name]
    try:
        problem = exercise.problem(key.name, student)
    except Fault as fault:
        return Score(outcome=WAITING, message=f"This question could not be drawn: {fault}")
    if isinstance(problem.answer, Written):
        text = "\n\n".join(cell["source"] for cell in written[item.name])
        note = "" if text else "No answer was found under this question."
        return Score(0, WAITING, "\n".join(list_given(problem.given, {})), text, note)
    mark: Mark = BLANK
    answer = ""
    try:
        if recorded is not None and "results" in recorded:
            answer, mark = "a function", malformed("This exercise does not ask for a function.")
            if isinstance(problem.answer, Function):
                results = [decode(result) for result in recorded["results"]]
                mark = problem.answer.mark_results(
                    problem.answer.trials(exercise.inputs(key.secret)), results
                )
        elif recorded is not None:
            values, parts = decode(recorded["values"]), decode(recorded["parts"])
            answer = ", ".join(
                [*(quote(v, 200) for v in values), *(f"{n} = {quote(v)}" for n, v in parts.items())]
            )
            mark = exercise.mark_arguments(problem, values, parts, key.secret)
    except Exception:  # whatever a tampered record holds, it earns nothing and stops nothing
        mark = malformed("The answer could not be read.")
    outcome = (
        "partly right" if 0 < mark.credit < 1 else "wrong" if mark.outcome == "not yet" else mark.outcome
    )
    message = exercise.moral if mark.outcome == "right" else mark.message.strip()
    given = "\n".join(list_given(problem.given, {}))
    return Score(
        round(mark.credit * item.points, 2), outcome, given, answer[:1000], message[:3000], list(mark.slips)
    )
