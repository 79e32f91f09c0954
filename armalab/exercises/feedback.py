"""How feedback reaches the student: as Markdown in a notebook, as plain text elsewhere, or as a failed test."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display

from ..theory.process import ARMA


class NotRight(AssertionError):
    """An answer was wrong or missing while a notebook ran as a test."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


def is_strict() -> bool:
    """Whether anything but a right answer raises: under nbval, or as ARMALAB_STRICT (1 or 0) says."""
    if setting := os.environ.get("ARMALAB_STRICT"):
        return setting.lower() not in ("0", "false", "no")
    return bool(re.search(r"\.ipynb::Cell \d+", os.environ.get("PYTEST_CURRENT_TEST", "")))


def say(markdown: str, metadata: dict[str, Any] | None = None) -> None:
    if hasattr(get_ipython(), "kernel"):
        display({"text/markdown": markdown, "text/plain": plain(markdown)}, metadata=metadata, raw=True)
    else:
        print(plain(markdown))


def plain(markdown: str) -> str:
    return re.sub(r"`([^`]*)`|\*\*", lambda match: match[1] or "", markdown)


def list_given(given: Mapping[str, Any], data: Mapping[str, Any]) -> list[str]:
    """One Markdown bullet for each thing that the student is handed."""
    lines = []
    for name, value in given.items():
        if isinstance(value, Mapping):
            lines += [f"- `{name}`:"] + [
                f"    - **{key}**: {_written(item, prose=True)}" for key, item in value.items()
            ]
        else:
            lines.append(f"- `{name}` = {_written(value)}")
    return lines + [f"- `{name}`: {_summary(value)}" for name, value in data.items()]


def _written(value: Any, prose: bool = False) -> str:
    if isinstance(value, str) and prose:
        return value
    if isinstance(value, ARMA):
        return f"`{value}`"
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    return f"`{value!r}`"


def _summary(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"a dictionary with the keys {', '.join(f'`{key!r}`' for key in value)}"
    if isinstance(value, pd.DataFrame):
        return f"a table with the columns {', '.join(f'`{key!r}`' for key in value.columns)}"
    kind = "a Series" if isinstance(value, pd.Series) else "an array"
    return f"{kind} of {' × '.join(map(str, np.shape(value))) or 1} values"
