"""`armalab grade`: takes a download through each room in turn."""

import signal
from argparse import Namespace
from collections import Counter
from functools import partial
from pathlib import Path

from ..exercises.draws import tidy_key
from .collect.submissions import collect
from .key import Key
from .mark import copying, totals
from .mark.grade import mark_all, written_answer
from .mark.rows import Row, absentees, make_rows
from .report import folder as results
from .report.copies import write_copies
from .report.gradebook import Entry, Gradebook
from .report.marking_page import WrittenAnswer, write_marking_page
from .report.pages import Marked, write_class_page, write_feedback
from .report.returns import write_returns
from .report.sheets import read_roster, write_grades
from .run.runner import Limits


def grade(options: Namespace) -> None:
    # Everything that can be wrong with the instructor's own files comes to light before the long part.
    key = Key.read(options.key)
    out = results.folder_for(key, options.out)
    roster = read_roster(options.roster) if options.roster else None
    gradebook = Gradebook(options.gradebook, key, options.gradebook_column) if options.gradebook else None
    kept = results.kept_decisions(out, key)
    given = {path.name: results.read_decisions(path, key) for path in options.overrides}
    new = results.news(out, given, kept)
    decisions = [*kept, *new]
    worth = totals.weights(key, decisions)
    _require_apart(out, options)
    submissions = collect(options.submissions, key, ignore=options.out)
    if out != options.out:
        print(f"{options.out} holds another assignment's results, so these go into {out}.")
    results.claim(out, key)

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that students' processes are ended
    outcomes = mark_all(
        submissions, key, Limits(options.cell_timeout, options.memory), out / ".marked", options.jobs
    )
    for submission in submissions:
        if gradebook and gradebook.is_late(submission) and not submission.is_late:
            submission.is_late = True
            submission.flags.append("late")
    known = set(map(tidy_key, [*(roster or ()), *(gradebook.ids() if gradebook else ())]))
    rows = make_rows(submissions, outcomes, roster, known, gradebook.owners if gradebook else lambda _: [])
    unused = totals.apply(rows, decisions, key, known)
    if refused := [each for each in new if each in unused]:
        raise ValueError(
            f"{refused[0].place} {unused[refused[0]]}. Mend that line, naming a student by their ID or by the file in "
            "grades.csv, and grade again: the notebooks will not be re-run."
        )
    results.keep(out, key, new, given)

    marked = Marked(key, rows, worth, totals.for_everyone(decisions), absentees(roster or [], rows))
    links = _write_marking_page(out, marked) | _flag_copies(out, marked)
    write_feedback(
        out / "feedback",
        marked,
        lambda row, name: written_answer(out / ".marked", row.result, name),
        options.answers,
    )
    results.claim(out, key, marked.pages.values())
    write_class_page(out / "class.html", marked, links)
    entries = _entries(out, marked)
    returns = write_returns(entries, out)
    try:
        write_grades(out / "grades.csv", marked.worth, rows)
        remarks = gradebook.fill(entries, marked.most, out / "gradebook.csv") if gradebook else []
    except PermissionError as error:
        raise ValueError(
            f"{error.filename2 or error.filename} is out of date, and could not be replaced. If it is open in Excel, close "
            "it and grade again: the pages are written, and the notebooks will not be re-run."
        ) from None

    files = {
        "Marks": "grades.csv",
        "The class": "class.html",
        "Feedback": "feedback",
        "Decisions": results.DECISIONS,
    }
    print(marked.headline, *(f"{words + ':':11}{out / name}" for words, name in files.items()), sep="\n")
    for page, words in links.items():
        print(f"{words}: {out / page}")
    if returns:
        print(f"To return: {returns}")
    if gradebook:
        print(f"To upload: {out / 'gradebook.csv'}", *remarks, sep="\n")
    elif (out / "gradebook.csv").exists():
        print(f"{out / 'gradebook.csv'} is from an earlier run. Give --gradebook again before you upload it.")
    in_force = {each.slot: each for each in decisions}
    for decision in {each.slot: each for file in given.values() for each in file}.values():
        if in_force.get(decision.slot) != decision:
            print(
                f"{decision.place} was taken before, and has since been changed in {results.DECISIONS}, which stands."
            )
    for decision, why in unused.items():
        print(f"{decision.place} {why}, so it was not used.")
    if marked.absent:
        print(f"On the roster, with no submission: {', '.join(marked.absent)}")


def _require_apart(out: Path, options: Namespace) -> None:
    outputs = {(out / name).resolve() for name in ("grades.csv", "gradebook.csv")}
    if clash := outputs & {
        path.resolve() for path in (options.roster, options.gradebook, *options.overrides) if path
    }:
        raise ValueError(f"The results would overwrite {clash.pop()}. Rename it, or choose another --out.")
    if options.submissions.resolve() in (out.resolve(), options.out.resolve()):
        raise ValueError(
            "The results need a folder of their own, apart from the submissions. Choose another --out."
        )


def _one_for_each_file(marked: Marked) -> list[Row]:
    return list({row.file: row for row in reversed(marked.rows) if row.result.was_run}.values())[::-1]


def _write_marking_page(out: Path, marked: Marked) -> dict[str, str]:
    answers, uses = [], Counter(tidy_key(row.student) for row in marked.rows)
    for row in _one_for_each_file(marked):
        # An ID outlasts a new download, in which files may have other names.
        is_sure = (
            row.student.isalnum() and row.student == row.result.student and uses[tidy_key(row.student)] == 1
        )
        for name, score in row.result.scores.items():
            if score.fingerprint and marked.worth[name]:
                cells, done = (
                    partial(written_answer, out / ".marked", row.result, name),
                    row.decided.get(name),
                )
                so_far = (done.points, done.ticks, done.comment) if done else (None, (), "")
                answers.append(
                    WrittenAnswer(
                        row.student if is_sure else row.file,
                        name,
                        score.given,
                        cells,
                        score.fingerprint,
                        *so_far,
                    )
                )
    if not answers:
        return {}
    write_marking_page(out / "marking.html", marked.key, answers)
    return {
        "marking.html": f"Written answers, {sum(each.points is None for each in answers)} of {len(answers)} waiting to be marked"
    }


def _flag_copies(out: Path, marked: Marked) -> dict[str, str]:
    codes = {row.file: row.result.code for row in _one_for_each_file(marked)}
    pastes = {file: names for file, code in codes.items() if (names := copying.pasted(code, marked.key))}
    pairs = copying.alike(codes, marked.key)
    partners: dict[str, list[str]] = {}
    for one, other in (order for pair in pairs for order in (pair.files, pair.files[::-1])):
        partners.setdefault(one, []).append(other)
    for row in marked.rows:
        if row.file in pastes:
            row.doubts.append(f"the worked solution seems to be pasted in: {', '.join(pastes[row.file])}")
        if row.file in partners:
            row.doubts.append(f"code much like that in {', '.join(partners[row.file][:5])}")
    if not pastes and not pairs:
        (out / "copies.html").unlink(missing_ok=True)
        return {}
    write_copies(out / "copies.html", marked.key, codes, pairs, pastes)
    return {"copies.html": "Code that may be copied, side by side"}


def _entries(out: Path, marked: Marked) -> list[Entry]:
    """One for each file, or for each of its students if decisions have given them different totals."""
    together: dict[tuple, list[Row]] = {}
    for row in sorted(marked.rows, key=lambda row: not row.aliases):  # an account's holder first
        together.setdefault((row.file or row.student, row.total, bool(row.waiting)), []).append(row)
    entries, files = [], set()
    for rows in together.values():
        row, students = rows[0], [each.student for each in rows if each.student]
        if row.total is None:
            total, comment = None, (row.result.notes or ["it could not be marked"])[0]
        elif row.waiting:
            total, comment = None, "some answers are waiting to be marked"
        else:
            total, comment = row.total, " ".join([f"{row.total:g} of {marked.most:g}.", *row.steps])
        entries.append(
            Entry(
                None if row.file in files else row.submission,
                students,
                total,
                comment,
                out / "feedback" / marked.pages[row],
            )
        )
        files.add(row.file)
    return entries
