"""How feedback reaches the student: as Markdown in a notebook, as plain text elsewhere, or as a failed test."""

import os
import re
from typing import Any

from IPython import get_ipython
from IPython.core.latex_symbols import latex_symbols
from IPython.display import display

# A verdict's sign and its rule's pattern tell it without colour. The colours hold on light and on dark.
RULES = {"✓": "solid #009E73", "◐": "double #E69F00", "✗": "dashed #D55E00", "○": "dotted #888"}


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
        style = f"border-left: 6px {RULES.get(markdown[:1])}; padding-left: 0.8em"
        ruled = f'<div style="{style}">\n\n{markdown}\n\n</div>' if markdown[:1] in RULES else markdown
        display({"text/markdown": ruled, "text/plain": plain(markdown)}, metadata=metadata, raw=True)
    else:
        print(plain(markdown))


def plain(markdown: str) -> str:
    """Without its emphasis, its links' targets and its LaTeX."""
    marked = r"`([^`]*)`|\*\*|\[([^\]]*)\]\(\S*\.ipynb\S*\)|\$\$?([^$]+)\$\$?"
    return re.sub(marked, lambda match: match[1] or match[2] or _unset(match[3] or ""), markdown)


def _unset(latex: str) -> str:
    text = re.sub(r"_\{([^{}]*)\}", r"[\1]", re.sub(r"\\(left|right|text|operatorname)\b", "", latex))
    text = re.sub(
        r"\\[td]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", re.sub(r"\^\{([^{}]*)\}", r"^(\1)", text)
    )
    text = re.sub(r"\\(q?quad|[ ,;!])", " ", text)
    text = re.sub(r"\\[a-zA-Z]+", lambda word: latex_symbols.get(word[0], word[0][1:]), text)
    return " ".join(re.sub(r"[{}]", "", text).split())
