"""`armalab list`, `assign` and `grade`, once their options are parsed."""

import signal
from argparse import Namespace

from ..course import bank
from ..course.sections import HEADING
from ..exercises.draws import tidy_key
from .assign import handout as assigning
from .collect.submissions import collect
from .key import Key
from .mark.grade import apply_overrides, cross_check, mark_all
from .report.gradebook import Gradebook
from .report.pages import write_pages
from .report.sheets import read_overrides, read_roster, write_grades
from .run.session import Limits


def list_exercises(options: Namespace) -> None:
    wanted = {each.name: each for each in bank.find(*(options.sets or bank.SETS))}
    for title, (_, sections) in assigning.solved_sets().items():
        if names := [name for name in sections if name in wanted]:
            print(f"{title} ({sum(wanted[name].points for name in names)} points)")
        for name in names:
            exercise, heading = wanted[name], HEADING.findall(sections[name][0].source)[0][1]
            kinds = {type(part).__name__.lower() for part in exercise.problem("", "").parts.values()}
            print(
                f"  {name:31} {exercise.points:2}  {'+'.join(sorted(kinds)):17} {exercise.task:9} {heading}"
            )


def assign(options: Namespace) -> None:
    paths = assigning.assign(
        options.sets, options.name, options.out, not options.no_feedback, options.gradescope
    )
    for words, path in zip(["Keep, to grade with:", "Hand out:", "Keep:", "Upload to Gradescope:"], paths):
        print(f"{words:22}{path}")


def grade(options: Namespace) -> None:
    # Everything that can be wrong with the instructor's own files comes to light before the long part.
    key, out = Key.read(options.key), options.out
    roster = read_roster(options.roster) if options.roster else None
    overrides = read_overrides(options.overrides, key) if options.overrides else []
    gradebook = Gradebook(options.gradebook, key, options.gradebook_column) if options.gradebook else None
    outputs = {(out / name).resolve() for name in ("grades.csv", "gradebook.csv")}
    if clash := outputs & {
        path.resolve() for path in (options.roster, options.overrides, options.gradebook) if path
    }:
        raise ValueError(f"The results would overwrite {clash.pop()}. Rename it, or choose another --out.")
    if options.submissions.resolve() == out.resolve():
        raise ValueError(
            "The results need a folder of their own, apart from the submissions. Choose another --out."
        )
    submissions = collect(options.submissions, ignore=out)

    signal.signal(
        signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT)
    )  # so that the kernels are ended
    limits = Limits(options.cell_timeout, options.memory)
    graded = cross_check(mark_all(submissions, key, limits, out / ".marked", options.jobs), roster)
    apply_overrides(graded, overrides)
    present = {tidy_key(result.student) for _, result in graded}
    absent = [student for student in roster or [] if tidy_key(student) not in present]
    write_grades(out / "grades.csv", key, graded)
    write_pages(out, key, graded, absent)

    mean, flagged = (
        sum(result.total for _, result in graded) / len(graded),
        sum(bool(each.flags) for _, each in graded),
    )
    print(
        f"Submissions: {len(graded)}. Mean mark: {mean:.1f} of {key.total}. Flagged for you to look at: {flagged}."
    )
    print(f"Marks:     {out / 'grades.csv'}\nThe class: {out / 'class.html'}\nFeedback:  {out / 'feedback'}")
    if gradebook:
        print(f"To upload: {out / 'gradebook.csv'}", *gradebook.fill(graded, out / "gradebook.csv"), sep="\n")
    if absent:
        print(f"On the roster, with no submission: {', '.join(absent)}")
