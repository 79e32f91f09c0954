"""The page that shows flagged code side by side."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..key import Key
from ..mark.copying import Likeness, worked_solution
from .pages import render_page


def write_copies(
    path: Path,
    key: Key,
    codes: Mapping[str, Mapping[str, str]],
    pairs: Sequence[Likeness],
    pastes: Mapping[str, list[str]],
) -> None:
    render_page(
        "copies.html",
        path,
        key=key,
        codes=codes,
        pairs=pairs,
        pastes={file: names for file, names in sorted(pastes.items()) if names},
        solutions={name: worked_solution(section.code) for name, section in key.sections.items()},
    )
