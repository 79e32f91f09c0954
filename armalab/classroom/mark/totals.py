"""Combines marks and decisions: a question's mark, its weight, the late penalty, the bonus, and a total set by hand."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ...exercises.draws import tidy_key
from ..key import Key
from .decisions import EVERYONE, Decision
from .results import Result
from .rows import Row


def for_everyone(decisions: Sequence[Decision]) -> dict[str, Decision]:
    return {each.what: each for each in decisions if each.who == EVERYONE}


def weights(key: Key, decisions: Sequence[Decision]) -> dict[str, float]:
    """What each question is now worth."""
    general = for_everyone(decisions)
    worth = {name: general[name].points if name in general else points for name, points in key.points.items()}
    if not any(worth.values()):
        raise ValueError("The decisions drop every question. Keep at least one.")
    return worth


def apply(rows: list[Row], decisions: Sequence[Decision], key: Key, known: set[str]) -> dict[Decision, str]:
    """Work out each row's marks and total, and add a row for anyone who has a total and no submission.

    Of two lines on the same thing, the later counts. Returns those that could not be used, and why.
    """
    index: dict[tuple[int, str], list[Row]] = defaultdict(list)
    for row in rows:
        for rank, names in enumerate(_names(row)):
            for name in names - {""}:
                index[rank, name].append(row)
    unused, general, worth = {}, for_everyone(decisions), weights(key, decisions)
    personal: dict[Row, dict[str, Decision]] = defaultdict(dict)
    for decision in (each for each in decisions if each.who != EVERYONE):
        who = tidy_key(decision.who)
        matches = next(filter(None, (index.get((rank, who.removeprefix("'"))) for rank in range(4))), [])
        is_person = who in known or not (known or re.search(r"/|\.(ipynb|py|pdf|zip|docx?|txt)$", who))
        if not matches and decision.what == "total" and is_person:
            matches = index[1, who] = [Row(None, Result.unmarked(key, []), decision.who)]
            rows += matches
        if (count := len({row.file for row in matches})) != 1:
            unused[decision] = f"names {decision.who!r}, which matches {count} submissions"
        elif decision.what == "total" and decision.points > (most := max(key.total, sum(worth.values()))):
            unused[decision] = f"gives a total of {decision.amount}, and the most is {most:g}"
        else:
            for row in matches:
                personal[row][decision.what] = decision
    for row in rows:
        _mark_questions(row, personal[row], worth, key)
        _add_up(row, personal[row], general)
    return unused


def _names(row: Row) -> list[set[str]]:
    """What a decision may call this row, surest first. Excel drops the leading zeros of an ID."""
    account = {tidy_key(row.submission.account), tidy_key(row.submission.name)} if row.submission else set()
    return [
        {tidy_key(row.file)},
        {tidy_key(row.student)},
        row.aliases,
        account | {each.lstrip("0") for each in row.ids},
    ]


def _mark_questions(row: Row, own: dict[str, Decision], worth: dict[str, float], key: Key) -> None:
    for name, score in row.result.scores.items():
        credit = score.credit
        if (decision := own.get(name)) and decision.answer not in ("", score.fingerprint):
            row.doubts.append(
                f"the answer to {name} has changed since you gave it {decision.amount}: mark it again"
            )
        elif decision:
            row.decided[name], credit = decision, decision.points / key.points[name]
            if not score.fingerprint:
                row.doubts.append(f"override: {name} = {decision.points:g} {decision.comment}".strip())
        row.marks[name] = (
            0.0 if not worth[name] else None if credit is None else round(credit * worth[name], 2)
        )
    row.waiting = [name for name, mark in row.marks.items() if mark is None]


def _add_up(row: Row, own: dict[str, Decision], general: dict[str, Decision]) -> None:
    def step(words: str, decision: Decision) -> None:
        row.steps.append(f"{words} {decision.comment}".strip())

    if final := own.get("total"):
        row.total, row.waiting = final.points, []
        step(f"Your instructor set the total to {final.points:g}.", final)
        row.doubts.append(f"override: total = {final.points:g} {final.comment}".strip())
        return
    if not row.result.was_run and not row.decided:
        return
    total = sum(mark or 0.0 for mark in row.marks.values())
    due = own.get("due") or general.get("due")
    if own.get("due") and due:
        step(f"Your deadline was {due.amount}.", due)
    is_late = row.is_late(due.time if due else None)
    if is_late and row.submission and not row.submission.is_late:
        row.doubts.append("late")
    if late := own.get("late") or (general.get("late") if is_late else None):
        penalty = round(min(total, total * late.points / 100 if late.is_share else late.points), 2)
        share = f" ({late.amount} of {total:g})" * late.is_share
        step(f"Late: {penalty:g} taken off{share}." if late.points else "The late penalty was waived.", late)
        total -= penalty
    for bonus in filter(None, [general.get("bonus"), own.get("bonus")]):
        step(f"Bonus: {bonus.points:g} added.", bonus)
        total += bonus.points
    row.total = round(total, 2)
