"""A student's own problem as Markdown: the model, the numbers, the precision that is wanted, and the hints."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..theory.equation import equation
from ..theory.process import ARMA
from .definition import Problem


def stated(problem: Problem) -> str:
    rounding = {name: getattr(part, "instruction", "") for name, part in problem.parts.items()}
    if len(set(rounding.values())) > 1:
        rounding = {name: f"`{name}`: {words}" for name, words in rounding.items() if words}
    models = problem.model if isinstance(problem.model, Mapping) else {"": problem.model}
    paragraphs = [
        *(f"{name}: " * bool(name) + _typeset(model) for name, model in models.items()),
        "\n".join(list_given(problem.given, problem.data)),
        " ".join(dict.fromkeys(rounding.values())),
    ]
    return "\n\n".join(filter(None, paragraphs))


def folded(hints: Sequence[str]) -> str:
    return "\n".join(
        f"<details><summary>Hint {number}</summary>\n\n{hint}\n\n</details>"
        for number, hint in enumerate(hints, 1)
    )


def _typeset(model: ARMA | str) -> str:
    return f"${equation(model.phi, model.theta, model.mean, 'latex')}$" if isinstance(model, ARMA) else model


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
