"""The controls that an explorer can declare. Each gives `draw` one value.

`accept` checks a value and brings it into range, `data` describes the control to the view, and `widget` is its
twin in ipywidgets, for `Explorer.controls`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

from .._base import inputs
from ..plot.marks import AR, DATA, MA


@dataclass
class Slider:
    """A number; a whole number if `step` is an int. The range stretches to take in the starting value.

    Neighbours of one colour sit together. A label that starts with φ or θ brings its own.
    """

    label: str
    value: float
    low: float
    high: float
    step: float = 0.01
    color: str = ""

    def __post_init__(self) -> None:
        self.value = inputs.real(self.value, self.label)
        if isinstance(self.step, int):
            self.value = inputs.whole(self.value, self.label, int(self.low), int(self.high))
        self.low, self.high = min(self.low, self.value), max(self.high, self.value)
        self.color = self.color or {"φ": AR, "θ": MA}.get(self.label[0], DATA)

    def accept(self, value: Any) -> float:
        value = min(max(inputs.real(value, self.label), self.low), self.high)
        # A browser's slider arrives at 0.9999999999999999 as readily as at 1.
        return int(value) if isinstance(self.step, int) else round(value, 10) + 0.0

    def nearest(self, position: float) -> float:
        return snap(position, self.step)

    def data(self) -> dict[str, Any]:
        return {"kind": "slider", "low": self.low, "high": self.high, "step": self.step, "color": self.color}

    def widget(self) -> widgets.Widget:
        kind = widgets.IntSlider if isinstance(self.step, int) else widgets.FloatSlider
        return kind(self.value, min=self.low, max=self.high, step=self.step, description=self.label)


@dataclass
class Menu:
    """One of a few named options."""

    label: str
    value: Any
    options: Sequence[Any]

    def accept(self, value: Any) -> Any:
        if value not in self.options:
            raise ValueError(f"{self.label} must be one of {list(self.options)}, but it is {value!r}.")
        return self.options[self.options.index(value)]

    def data(self) -> dict[str, Any]:
        return {"kind": "menu", "options": list(self.options)}

    def widget(self) -> widgets.Widget:
        return widgets.Dropdown(options=self.options, value=self.value, description=self.label)


@dataclass
class Steps(Menu):
    """A slider over a list of numbers that need not be evenly spaced, such as sample sizes."""

    def __post_init__(self) -> None:
        inputs.real(self.value, self.label)
        self.options = sorted({*self.options, self.value})

    def nearest(self, position: float) -> float:
        return min(self.options, key=lambda option: abs(option - position))

    def data(self) -> dict[str, Any]:
        return {"kind": "steps", "options": list(self.options)}

    def widget(self) -> widgets.Widget:
        return widgets.SelectionSlider(options=self.options, value=self.value, description=self.label)


@dataclass
class Button:
    """Its value counts the clicks, from `value` up, so it can serve as a seed.

    `action` receives the controls' values at a click, and returns those that it wants changed.
    """

    label: str
    value: int = 0
    action: Callable[[dict[str, Any]], dict[str, Any]] | None = None

    def accept(self, value: Any) -> Any:
        return value

    def data(self) -> dict[str, Any]:
        return {"kind": "button"}

    def widget(self) -> widgets.Widget:
        return widgets.Button(description=self.label)


Control = Slider | Steps | Menu | Button
NEW_SHOCKS = Button("New shocks", value=1)


def snap(value: float, step: float) -> float:
    return round(round(value / step) * step, 10)
