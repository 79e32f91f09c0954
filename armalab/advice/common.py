"""What the rules share: the data that they need, and the way that they speak."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from .._base import inputs
from ..estimation import regressors

FEWEST = 10  # values; with fewer, the tests cannot be computed
SHORT = 50  # with fewer, they seldom find what is there


def enough(y: pd.Series) -> pd.Series:
    y = inputs.as_series(y)
    if y.count() < FEWEST:
        raise ValueError(
            f"Only {y.count()} values are left to decide with, and these checks need {FEWEST}. Find more data, "
            "or forecast with the mean or the last value."
        )
    inputs.require_variation(y.to_numpy())
    return y


def with_regressors(y: pd.Series, exog: Any) -> tuple[pd.Series, pd.DataFrame | None]:
    """The series, and a row of regressors for each of its times."""
    x = enough(y)
    table = regressors.matched(exog, x, y)
    return x, None if table is None else table.ffill().bfill()


def less_effect(x: pd.Series, table: pd.DataFrame | None) -> pd.Series:
    """x less the regressors' effect, which is fitted by least squares beside a straight line."""
    if table is None:
        return x
    seen, columns = x.notna().to_numpy(), table.to_numpy()
    spread = np.ptp(columns[seen], axis=0)
    columns = (columns - columns[seen].mean(axis=0)) / np.where(spread, spread, 1)
    design = np.column_stack([np.ones(len(x)), np.linspace(-1, 1, len(x)), columns])
    return x - columns @ np.linalg.lstsq(design[seen], x.to_numpy()[seen])[0][2:]


def p_value(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.{3 if pvalue < 0.06 else 2}f}"


def suggest(answer: bool, *evidence: str) -> bool:
    say(" ".join(evidence), f"Suggestion: {answer}.")
    return bool(answer)


def say(*lines: str) -> None:
    for line in lines:
        print(textwrap.fill(line, 100, subsequent_indent="  "))
