"""Calls a student's function on one input, and notices a library call that the exercise rules out."""

import contextlib
import copy
import io
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from types import FrameType
from typing import Any

LIBRARIES = {"armalab", "statsmodels", "scipy", "pandas", "numpy"}
LONGEST_ERROR = 800  # characters; the sentence with the way out tends to come last


class Shortcut(Exception):
    """Stands in for the result of a function that called what it may not. Its text is that call's name."""


def call(function: Callable[..., Any], case: dict[str, Any], without: Sequence[str] = ()) -> Any:
    """The result, or the exception. The function gets copies, and what it prints is dropped."""
    arguments = copy.deepcopy(list(case.values()))
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()), _watching(without) as seen:
        warnings.simplefilter("ignore")
        try:
            result = function(*arguments)
        except (Exception, SystemExit) as error:
            result = error
    return Shortcut(seen[0]) if seen else result


@contextlib.contextmanager
def _watching(without: Sequence[str]) -> Iterator[list[str]]:
    """Calls are watched as they happen, so an alias or a helper hides none, and a student's own `acf` is no match."""
    seen: list[str] = []
    names = {without} if isinstance(without, str) else set(without)

    def watch(frame: FrameType, *_: Any) -> None:
        module, name = str(frame.f_globals.get("__name__")), frame.f_code.co_name
        package = module.partition(".")[0]
        is_ours = module.startswith(("armalab.exercises", "armalab.classroom"))
        if package in LIBRARIES and not is_ours and not seen:
            seen.extend(sorted(names & {name, package}))

    before = sys.gettrace()
    sys.settrace(watch if names else before)
    try:
        yield seen
    finally:
        sys.settrace(before)
