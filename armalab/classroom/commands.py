"""`armalab list` and `armalab assign`, once their options are parsed."""

from argparse import Namespace

from ..course import bank
from ..course.sections import in_points
from ..exercises.faults import Fault
from . import assign as assigning
from .assign.choosing import choose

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
