"""What a handout carries, as one line of text that opens under any version of numpy and pandas."""

import base64
import json
import lzma
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd

from ..theory.process import ARMA
from .faults import Fault

FORMAT = 1


def pack(content: dict[str, Any]) -> str:
    """This keeps a module from being read by accident. It is no lock."""
    return base64.b64encode(lzma.compress(json.dumps({"format": FORMAT, **content}).encode())).decode()


def unpack(line: str) -> dict[str, Any]:
    try:
        content = json.loads(lzma.decompress(base64.b64decode(line)))
    except (ValueError, lzma.LZMAError):
        raise Fault(
            "The long line that begins with carried= has been changed. Undo that, or copy the line from a fresh "
            "download of this notebook."
        ) from None
    if content["format"] > FORMAT:
        raise Fault("This notebook was made with a newer armalab. Update armalab, and run this cell again.")
    return content


def to_plain(value: Any) -> Any:
    """Anything but a number, a word or a list becomes {its kind: its content}."""
    match value:
        case np.generic():
            return to_plain(value.item())
        case None | bool() | int() | float() | str():
            return value
        case list():
            return [to_plain(item) for item in value]
        case complex():
            return {"complex": [value.real, value.imag]}
        case tuple():
            return {"tuple": to_plain(list(value))}
        case Mapping():
            return {"dict": to_plain([list(pair) for pair in value.items()])}
        case ARMA():
            return {"process": to_plain(list(astuple(value)))}
        case np.ndarray() if value.dtype.kind in "biufcUO":
            return {"array": [to_plain(value.ravel().tolist()), value.dtype.str, value.shape]}
        case pd.Period():
            return {"period": [value.ordinal, value.freqstr]}
        case pd.Timestamp():
            return {"time": [value.isoformat(), value.tz and str(value.tz)]}
        case range():
            return {"range": [value.start, value.stop, value.step]}
        case pd.Index():
            labels = (
                range(value.start, value.stop, value.step)
                if isinstance(value, pd.RangeIndex)
                else list(value)
            )
            step = value.freqstr if isinstance(value, pd.DatetimeIndex) else None
            return {"index": to_plain([labels, value.name, step])}
        case pd.Series():
            return {"series": to_plain([value.tolist(), value.index, value.name])}
        case pd.DataFrame():
            return {"table": to_plain([value.to_numpy(object).tolist(), value.index, value.columns])}
    raise TypeError(
        f"a {type(value).__name__}, which an exam cannot carry. Use numbers, words, lists, tuples, dictionaries, "
        "arrays, Series, DataFrames or an ARMA."
    )


def from_plain(plain: Any) -> Any:
    if isinstance(plain, list):
        return [from_plain(item) for item in plain]
    if not isinstance(plain, dict):
        return plain
    ((kind, content),) = plain.items()
    return _MAKERS[kind](*from_plain(content))


_MAKERS: dict[str, Any] = {
    "complex": complex,
    "tuple": lambda *items: items,
    "dict": lambda *pairs: dict(pairs),
    "process": ARMA,
    "array": lambda values, dtype, shape: np.array(values, dtype).reshape(shape),
    "period": lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    "time": lambda text, zone: pd.Timestamp(text).tz_convert(zone) if zone else pd.Timestamp(text),
    "range": range,
    "index": lambda labels, name, step: (
        pd.DatetimeIndex(labels, step, name=name) if step else pd.Index(labels, name=name)
    ),
    "series": lambda values, index, name: pd.Series(values, index, name=name),
    "table": pd.DataFrame,
}
