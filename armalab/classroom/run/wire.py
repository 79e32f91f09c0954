"""Answers as plain JSON. This is all that leaves a student's kernel: nothing of theirs is unpickled or run."""

import numbers
from typing import Any

import numpy as np
import pandas as pd

from ...exercises.kinds.calling import LONGEST_ERROR
from ...exercises.kinds.values import Result, as_result, has_labels

MAX_ITEMS = 20_000


class _Shown:
    """Stands in for an object that no exercise accepts."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


def encode(value: Any, depth: int = 0) -> Any:
    if value is None or isinstance(value, bool | np.bool_):
        return None if value is None else bool(value)
    if value is ...:
        return {"blank": None}
    if isinstance(value, str):
        return str(value)[:1000]
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
        return int(value)
    if isinstance(value, numbers.Number) and not isinstance(value, numbers.Integral):
        number = complex(value)  # type: ignore[call-overload]
        return {"complex": [number.real, number.imag]} if number.imag else number.real
    if isinstance(value, BaseException):
        return {"error": [type(value).__name__, str(value)[:LONGEST_ERROR]]}
    if depth < 5:
        if result := as_result(value):
            return {"result": [result.kind, encode(dict(result.fields), depth + 1)]}
        if has_labels(value) and np.size(value) <= MAX_ITEMS:
            return {"labelled": [list(value.keys()), encode(value.to_numpy(), depth + 1)]}
        if (
            isinstance(value, np.ndarray | pd.Series | pd.DataFrame | pd.Index | range)
            and np.size(value) <= MAX_ITEMS
        ):
            return {"array": encode(np.asarray(value).tolist(), depth + 1)}
        if isinstance(value, dict) and len(value) <= MAX_ITEMS:
            return {"dict": {str(name): encode(item, depth + 1) for name, item in value.items()}}
        if isinstance(value, list | tuple | set | frozenset) and len(value) <= MAX_ITEMS:
            kind = "list" if isinstance(value, list) else "tuple" if isinstance(value, tuple) else "set"
            return {kind: [encode(item, depth + 1) for item in value]}
    return {"other": f"<{type(value).__name__}>"}


def decode(plain: Any) -> Any:
    if not isinstance(plain, dict):
        return plain
    ((kind, content),) = plain.items()
    match kind:
        case "blank":
            return ...
        case "complex":
            return complex(*content)
        case "error":
            return type(content[0], (Exception,), {})(content[1])
        case "array":
            return np.array(decode(content), dtype=object)
        case "result":
            return Result(str(content[0])[:100], dict(decode(content[1])))
        case "labelled":
            labels, values = content[0], decode(content[1])
            return pd.Series(values, labels) if values.ndim == 1 else pd.DataFrame(values, columns=labels)
        case "dict":
            return {name: decode(item) for name, item in content.items()}
        case "list" | "tuple" | "set":
            return {"list": list, "tuple": tuple, "set": set}[kind](map(decode, content))
    return _Shown(str(content)[:100])
