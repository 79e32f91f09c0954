"""The controls that an explorer can declare. Each gives `draw` one value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

from .._base import inputs


@dataclass(frozen=True)
class Slider:
    """A number; a whole number if `step` is an int. The range stretches to take in the starting value."""

    label: str
    value: float
    low: float
    high: float
    step: float = 0.01

    def widget(self) -> widgets.Widget:
        value = inputs.real(self.value, self.label)
        shared = dict(description=self.label, step=self.step, style=_STYLE, layout=_layout())
        if isinstance(self.step, int):
            value = inputs.whole(value, self.label, int(self.low), int(self.high))
            return widgets.IntSlider(value, min=self.low, max=self.high, **shared)
        digits = max(1, len(f"{self.step:g}".partition(".")[2]))
        low, high = min(self.low, value), max(self.high, value)
        return widgets.FloatSlider(value, min=low, max=high, readout_format=f".{digits}f", **shared)


@dataclass(frozen=True)
class Steps:
    """A slider over a list of values that need not be evenly spaced, such as sample sizes."""

    label: str
    value: Any
    options: Sequence[Any]

    def widget(self) -> widgets.Widget:
        options = sorted({*self.options, self.value})
        return widgets.SelectionSlider(
            options=options, value=self.value, description=self.label, style=_STYLE, layout=_layout()
        )


@dataclass(frozen=True)
class Menu:
    """One of a few named options."""

    label: str
    value: str
    options: Sequence[str]

    def widget(self) -> widgets.Widget:
        if self.value not in self.options:
            raise ValueError(f"{self.label} must be one of {list(self.options)}, but it is {self.value!r}.")
        return widgets.Dropdown(
            options=self.options, value=self.value, description=self.label, style=_STYLE, layout=_layout()
        )


@dataclass(frozen=True)
class Button:
    """Its value counts the clicks, from `value` up, so it can serve as a seed.

    `action` receives the controls' values at a click, and returns those that it wants changed.
    """

    label: str
    value: int = 0
    action: Callable[[dict[str, Any]], dict[str, Any]] | None = None

    def widget(self) -> widgets.Widget:
        return widgets.Button(description=self.label, layout=widgets.Layout(width="auto", min_width="120px"))


Control = Slider | Steps | Menu | Button
NEW_SHOCKS = Button("New shocks", value=1)

_STYLE = {"description_width": "initial"}


def _layout() -> widgets.Layout:
    return widgets.Layout(width="265px", margin="2px 12px 2px 0")
