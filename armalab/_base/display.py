"""One layout for every result: a title, a table, a line of figures and notes, as text and as HTML."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import pandas as pd


@dataclass(frozen=True)
class Report:
    title: str
    table: pd.DataFrame
    figures: str = ""
    notes: Sequence[str] = ()

    def text(self) -> str:
        table = self.table.to_string() if len(self.table) else ""
        notes = [textwrap.fill(f"Note: {note}", 100, subsequent_indent="  ") for note in self.notes]
        return "\n".join(line for line in [self.title, table, self.figures, *notes] if line)

    def html(self) -> str:
        table = self.table.to_html(border=0) if len(self.table) else ""
        notes = "".join(f"<p><b>Note.</b> {escape(note)}</p>" for note in self.notes)
        return f"<div><p><b>{escape(self.title)}</b></p>{table}<p>{escape(self.figures)}</p>{notes}</div>"


class Reported:
    """Shows an object as its `_report`."""

    def _report(self) -> Report:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._report().text()

    def _repr_html_(self) -> str:
        return self._report().html()


def estimates_table(params: pd.Series, stderr: pd.Series) -> pd.DataFrame:
    """Estimates beside their standard errors, to three decimals or as many as the error needs."""
    rows = []
    for value, error in zip(params, stderr):
        decimals = max(3, 1 - math.floor(math.log10(error))) if error > 0 else 3
        style = f"z.{decimals}f" if decimals < 8 and not error > 1e6 else ".6g"
        rows.append([format(value, style), format(error, style) if error > 0 else "n/a"])
    return pd.DataFrame(rows, index=params.index, columns=["estimate", "std. error"])
