"""`armalab list`, `assign` and `grade`, once their options are parsed."""

import signal
from argparse import Namespace

from ..course import bank
from ..course.sections import in_points
from ..exercises.draws import tidy_key
from ..exercises.faults import Fault
from . import assign as assigning
from .assign.choosing import choose
from .collect.submissions import collect
from .key import Key
from .mark.grade import apply_overrides, cross_check, mark_all
from .report.gradebook import Gradebook
from .report.pages import write_pages
from .report.sheets import read_overrides, read_roster, write_grades
from .run.session import Limits

VERSIONS, MOST_VERSIONS = 40, 1000


def list_exercises(options: Namespace) -> None:
    faults = []
    for word in options.sets or bank.SETS[1:]:
        try:
            chosen = choose([word], written=True)
        except Fault as fault:  # the other sets are still listed
            faults.append(str(fault))
            continue
        print(f"{chosen[0].home.path.stem} ({in_points(sum(each.exercise.points for each in chosen))})")
        for each in chosen:
            exercise = each.exercise
            kinds = "+".join(
                sorted({type(part).__name__.lower() for part in exercise.problem("", "").parts.values()})
            )
            print(
                f"  {exercise.name:31} {exercise.points:3g}  {kinds:17} {exercise.task:9} {each.section.title}"
            )
    if faults:
        raise Fault("\n".join(faults))


def assign(options: Namespace) -> None:
    if options.versions and (not options.exam or options.versions > MOST_VERSIONS):
        raise ValueError(
            f"--versions goes with --exam, and can be at most {MOST_VERSIONS}. In homework every ID has its own numbers."
        )
    chosen, versions = choose(options.sets, options.written), (options.versions or VERSIONS) * options.exam
    paths = assigning.assign(
        chosen, options.name, options.out, not options.no_feedback, versions, options.gradescope
    )
    for words, path in zip(["Keep, to grade with:", "Hand out:", "Keep:", "Upload to Gradescope:"], paths):
        print(f"{words:22}{path}")
    if written := [each.exercise.name for each in chosen if each.section.is_written]:
        print(f"Written, so you will mark by hand: {', '.join(written)}")
    if options.exam and (public := sum(not each.is_own for each in chosen)):
        print(
            f"Note: {public} of these {len(chosen)} questions are the course's, whose worked solutions are public."
        )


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
        f"Submissions: {len(graded)}. Mean mark: {mean:.1f} of {key.total:g}. Flagged for you to look at: {flagged}."
    )
    print(f"Marks:     {out / 'grades.csv'}\nThe class: {out / 'class.html'}\nFeedback:  {out / 'feedback'}")
    if waiting := sum(len(result.waiting) for _, result in graded):
        print(
            f"Answers waiting to be marked: {waiting}. They are on the feedback pages; give marks with --overrides."
        )
    if gradebook:
        print(f"To upload: {out / 'gradebook.csv'}", *gradebook.fill(graded, out / "gradebook.csv"), sep="\n")
    if absent:
        print(f"On the roster, with no submission: {', '.join(absent)}")
