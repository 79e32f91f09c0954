"""Answers as people give them: numbers in any container, and the toolkit's own result objects."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...analysis.long_memory import ArfimaFit
from ...estimation import Fit
from ...estimation.diagnostics import LjungBox
from ...theory.process import ARMA


@dataclass(frozen=True, repr=False)
class Result:
    """A result object as plain values by name, which is also how it reaches the grader."""

    kind: str
    fields: Mapping[str, Any]

    def __repr__(self) -> str:
        return f"<{self.kind}>"


def as_result(value: Any) -> Result | None:
    if isinstance(value, Fit):
        fields = {name: getattr(value, name) for name in ("order", "sigma2", "loglik", "aic", "aicc", "bic")}
        labels = value.params.index.astype(str)
        for name, prefix in ("phi", "ar"), ("theta", "ma"):
            fields[name] = value.params[labels.str.fullmatch(rf"{prefix}\d+")].tolist()
        return Result("Fit", {**value.params, **fields})
    if isinstance(value, ArfimaFit):
        return Result("ArfimaFit", {name: getattr(value, name) for name in ("d", "phi", "theta", "sigma2")})
    if isinstance(value, ARMA):
        return Result("ARMA", {**asdict(value), "order": value.order})
    if isinstance(value, LjungBox):
        return Result("LjungBox", asdict(value))
    return value if isinstance(value, Result) else None


def has_labels(value: Any) -> bool:
    """Whether it is a table or one row of it, such as a forecast's, whose entries go by name."""
    return isinstance(value, pd.Series | pd.DataFrame) and all(isinstance(key, str) for key in value.keys())  # noqa: SIM118


def taken(value: Any, take: str | Sequence[str]) -> Any:
    """These fields of a result object. Any other value, or one that lacks them, comes back as it is."""
    names, result = [take] if isinstance(take, str) else list(take), as_result(value)
    fields = result.fields if result else value if has_labels(value) else {}
    if not names or not all(name in fields for name in names):
        return result or value
    return fields[names[0]] if len(names) == 1 else np.hstack([fields[name] for name in names])


def as_numbers(value: Any) -> np.ndarray | None:
    """The value as an array, or None if it is not made of numbers."""
    try:
        if isinstance(value, str):
            value = float(value.replace("−", "-"))
        if isinstance(value, np.ndarray | np.floating) and value.dtype.kind == "f":
            return np.asarray(value, float)
        items = np.array(list(value) if isinstance(value, set | frozenset) else value, dtype=object)
        plain = [item.item() if isinstance(item, np.ndarray) else item for item in items.flat]
        if any(isinstance(item, bool) or not isinstance(item, numbers.Number) for item in plain):
            return None
        array = np.array([complex(item) for item in plain]).reshape(items.shape)
    except (TypeError, ValueError, OverflowError):
        return None
    return array if array.imag.any() else array.real


def same_shape(a: Any, b: Any) -> bool:
    """A row, a column and a flat list count as the same shape."""
    return np.squeeze(a).shape == np.squeeze(b).shape


def describe(value: Any) -> str:
    shape = np.squeeze(value).shape
    if len(shape) > 1:
        return f"a {' × '.join(map(str, shape))} array"
    return f"{shape[0]} numbers" if shape else "one number"
