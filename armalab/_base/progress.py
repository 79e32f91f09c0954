"""A progress bar for whoever is watching, and nothing for anyone else."""

import sys
from collections.abc import Iterable
from typing import Any, TypeVar

from tqdm import tqdm

T = TypeVar("T")
PATIENCE = 1.0  # seconds before a bar appears


def progress(items: Iterable[T], label: str = "", total: int | None = None) -> Iterable[T]:
    """Loop over `items`, with a bar once the loop has taken a second. The bar goes when the loop ends.

    There is none in a notebook that runs headless, or where the output goes to a file.
    """
    kernel = (
        getattr(sys.modules["IPython"].get_ipython(), "kernel", None) if "IPython" in sys.modules else None
    )
    where: dict[str, Any] = {"disable": None}  # tqdm's own test for a terminal
    if kernel is not None:  # only a notebook with someone in front of it offers to answer input()
        watched = kernel.get_parent().get("content", {}).get("allow_stdin")
        where = {"disable": not watched, "file": _LineInCell(), "ncols": 80}
    return tqdm(items, label, total, leave=False, delay=PATIENCE, mininterval=0.25, **where)


class _LineInCell:
    """Shows the last line written to it. Text on stderr, or a widget, would be saved with the notebook."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self._handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        shown = {"text/plain": text.strip()}
        if self._handle:
            self._handle.update(shown, raw=True)
        elif text.strip():
            self._handle = display(shown, raw=True, display_id=True)

    def flush(self) -> None:
        pass
