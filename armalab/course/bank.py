"""The course's exercises, from solutions/bank of the installed course and never from a working copy."""

from difflib import get_close_matches
from functools import cache

from ..exercises.definition import Exercise
from ..exercises.module import load_module
from . import source

MODULES = {path.name[:2]: path for path in sorted((source() / "solutions" / "bank").glob("[0-9][0-9]_*.py"))}
SETS = list(MODULES)


@cache
def exercise_set(number: str) -> list[Exercise]:
    path = MODULES[number]
    return list(load_module(path.read_text(encoding="utf-8"), path.name).values())


def everything() -> dict[str, Exercise]:
    return {exercise.name: exercise for number in SETS for exercise in exercise_set(number)}


def find(*wanted: str | int) -> list[Exercise]:
    """The exercises meant by set numbers ("02", 2, "02_stationarity") and exercise names, each once."""
    found: dict[str, Exercise] = {}
    for item in wanted:
        name = str(item).strip()
        number = name.partition("_")[0].zfill(2)
        if number in SETS:
            found.update({exercise.name: exercise for exercise in exercise_set(number)})
        elif name in (known := everything()):
            found[name] = known[name]
        else:
            guess = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, known, n=1))
            raise ValueError(
                f"There is no set or exercise called {item!r}.{guess} The sets are {', '.join(SETS)}."
            )
    return list(found.values())
