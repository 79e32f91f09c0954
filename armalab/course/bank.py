"""The course's exercises, from solutions/bank of the installed course and never from a working copy."""

import re
from difflib import get_close_matches
from functools import cache

from ..exercises.definition import Exercise
from ..exercises.faults import Fault
from ..exercises.module import load_module
from . import source

MODULES = {path.name[:2]: path for path in sorted((source() / "solutions" / "bank").glob("[0-9][0-9]_*.py"))}
SETS = list(MODULES)
DEFINITION = re.compile(r"^@exercise\b.*?^def (\w+)", re.MULTILINE | re.DOTALL)


@cache
def exercise_set(number: str) -> list[Exercise]:
    path = MODULES[number]
    return list(load_module(path.read_text(encoding="utf-8"), path.name).values())


@cache
def homes() -> dict[str, str]:
    """Each exercise's set. No module is run for this, so a mistake in one cannot break another."""
    texts = {number: path.read_text(encoding="utf-8") for number, path in MODULES.items()}
    return {name: number for number, text in texts.items() for name in DEFINITION.findall(text)}


def everything() -> dict[str, Exercise]:
    return {exercise.name: exercise for number in SETS for exercise in exercise_set(number)}


def find(*wanted: str | int) -> list[Exercise]:
    """The exercises meant by set numbers ("02", 2, "02_stationarity") and exercise names, each once."""
    found: dict[str, Exercise] = {}
    for item in wanted:
        name = str(item).strip()
        number = name.partition("_")[0].zfill(2)
        if number in SETS:
            found |= {exercise.name: exercise for exercise in exercise_set(number)}
        elif name in homes():
            found |= {each.name: each for each in exercise_set(homes()[name]) if each.name == name}
        else:
            guess = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, homes(), n=1))
            raise Fault(
                f"There is no set or exercise called {item!r}.{guess} The sets are {', '.join(SETS)}."
            )
    return list(found.values())
