"""Carries frames to static/explorer.js, and its requests back."""

import base64
import json
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ..plot import marks
from ._controls import Control

STATIC = Path(__file__).parent / "static"
# The view has a shade of its own for each, to suit the page's theme.
ROLES = {getattr(marks, role): role.lower() for role in ("DATA", "AR", "MA", "THEORY", "FORECAST", "GUIDE")}


class View(anywidget.AnyWidget):
    """Both traits hold JSON as text, which ipywidgets passes on without walking through it."""

    _esm = (STATIC / "explorer.js").read_text(encoding="utf-8")
    _css = (STATIC / "explorer.css").read_text(encoding="utf-8")
    setup = traitlets.Unicode().tag(sync=True)
    frame = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        setup: dict[str, Any],
        current: Callable[[], dict[str, Any]],
        obey: Callable[[dict[str, Any]], None],
    ) -> None:
        super().__init__(setup=to_json(setup), frame=to_json(current()))
        self._current, self._obey, self._is_answering = current, obey, False
        self.on_msg(self._answer)

    def refresh(self, **extra: Any) -> None:
        if not self._is_answering:
            self.frame = to_json(self._current() | extra)

    def bundle(self) -> dict[str, Any]:
        view = {"version_major": 2, "version_minor": 1, "model_id": self.model_id}
        return {"application/vnd.jupyter.widget-view+json": view}

    def _answer(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        """Every request gets just one frame in reply, and the view sends no other until it has it."""
        self._is_answering, error = True, ""
        try:
            self._obey(request)
        except Exception as problem:
            error = f"That setting could not be drawn, so this is the last that could. {type(problem).__name__}: {problem}"
        finally:
            self._is_answering = False
        self.refresh(reply=request.get("id"), error=error)


def control_data(name: str, control: Control) -> dict[str, Any]:
    data = control.data()
    return data | {"name": name, "label": control.label, "color": ROLES[data.get("color", marks.DATA)]}


def panel_data(panel: marks.Panel) -> dict[str, Any]:
    data = {field.name: value for field in fields(panel) if (value := getattr(panel, field.name))}
    return data | {"marks": [mark | {"color": ROLES[mark["color"]]} for mark in panel.marks]}


def to_json(data: Any) -> str:
    return json.dumps(data, default=_plain, allow_nan=False, ensure_ascii=False, separators=(",", ":"))


def _plain(value: Any) -> Any:
    """An array becomes little-endian 32-bit floats in base 64, which is short, quick, and has a NaN."""
    if isinstance(value, np.ndarray):
        return base64.b64encode(value.clip(-1e38, 1e38).astype("<f4").tobytes()).decode()
    return value.item()
