"""Ties controls to the panels that they change."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import ipywidgets as widgets

from ..plot.layout import DPI, WIDTH, png, png_metadata
from ..plot.marks import Panel
from ._controls import Button, Control, Slider, Steps
from ._still import still
from ._widget import View, control_data, panel_data

Panels = dict[str, Panel]
Values = dict[str, Any]

# A view's requests may run on another thread than the cells do, and matplotlib is not thread-safe.
_DRAWING = threading.RLock()


class Explorer:
    """Controls, a picture, and a line that says what the picture shows.

    `draw(panels, **values)` adds this frame's marks to the panels and returns that line. `backdrop(panels)`
    describes, once, what never changes. A name that is repeated in `layout` spans those cells.
    `drag(name, x, y, values)` gets a handle's new place and the values from when it was grabbed, and returns
    those that it wants changed. `memory` holds further values that have no control, such as a score.
    """

    def __init__(
        self,
        title: str,
        controls: Mapping[str, Control],
        layout: Sequence[str],
        draw: Callable[..., str],
        height: float = 4.2,
        backdrop: Callable[[Panels], None] | None = None,
        memory: Mapping[str, Any] | None = None,
        drag: Callable[[str, float, float, Values], Values] | None = None,
    ) -> None:
        self.title, self._declared, self._layout, self._height = title, dict(controls), layout, height
        self._draw, self._drag = draw, drag
        self._backdrop = {name: Panel() for row in layout for name in row.split()}
        if backdrop:
            backdrop(self._backdrop)
        self._start = {name: each.accept(each.value) for name, each in controls.items()} | dict(memory or {})
        self._values: Values = {}
        self._grabbed: tuple[Any, Values] = (None, {})
        self._followers: list[Callable[[], None]] = []
        self._show(self._start)

    @property
    def values(self) -> Values:
        """The current setting of each control, and what is in the memory."""
        return dict(self._values)

    def set(self, **values: Any) -> None:
        """Move several controls and redraw once."""
        if unknown := values.keys() - self._start.keys():
            raise ValueError(
                f"There is no control {min(unknown)!r}. The controls are {', '.join(self._declared)}."
            )
        for name in values.keys() & self._declared.keys():
            values[name] = self._declared[name].accept(values[name])
        with _DRAWING:
            self._show(self._values | values)

    @cached_property
    def widget(self) -> View:
        """What the notebook shows."""
        view = View(self._setup(), self._frame, self._obey)
        self._followers.append(view.refresh)
        return view

    @cached_property
    def controls(self) -> dict[str, widgets.Widget]:
        """An ipywidgets twin of each control, to link to other widgets. Moving either moves both."""
        twins = {name: control.widget() for name, control in self._declared.items()}
        valued = {name: twin for name, twin in twins.items() if not isinstance(twin, widgets.Button)}

        def follow() -> None:
            for name, twin in valued.items():
                twin.value = self._values[name]

        self._follow(follow)
        for name, twin in twins.items():
            if name in valued:
                twin.observe(lambda change, name=name: self.set(**{name: change.new}), "value")
            else:
                twin.on_click(lambda _, name=name: self._obey({"click": name}))
        return twins

    @cached_property
    def image(self) -> widgets.Image:
        """The picture as a PNG. Once asked for, it is redrawn at every move, which makes moves slow."""
        image = widgets.Image(format="png", width=round(WIDTH * DPI))
        self._follow(lambda: setattr(image, "value", png(still(self._panels(), self._layout, self._height))))
        return image

    def _follow(self, follower: Callable[[], None]) -> None:
        with _DRAWING:
            follower()
            self._followers.append(follower)

    def _show(self, values: Values) -> None:
        """If `draw` fails, nothing has changed."""
        if values != self._values:
            panels = {name: replace(panel, marks=[]) for name, panel in self._backdrop.items()}
            self.caption = self._draw(panels, **values)
            self._values, self._drawn = values, panels
            for follower in self._followers:
                follower()

    def _panels(self) -> Panels:
        """The frame over its backdrop."""
        return {
            name: replace(panel, marks=self._backdrop[name].marks + panel.marks)
            for name, panel in self._drawn.items()
        }

    def _obey(self, request: Mapping[str, Any]) -> None:
        """Carry out one of the view's requests, which static/explorer.js describes."""
        with _DRAWING:
            if "set" in request:
                self.set(**request["set"])
            elif name := request.get("click"):
                action = getattr(self._declared[name], "action", None)
                self.set(**{name: self._values[name] + 1, **(action(self.values) if action else {})})
            elif name := request.get("drag"):
                if request["grab"] != self._grabbed[0]:
                    self._grabbed = request["grab"], self.values
                values = dict(self._grabbed[1])
                for x, y in request["trail"]:
                    values |= self._dragged(name, x, y, values)
                self.set(**values)
            elif request.get("reset"):
                self._show(self._start)

    def _dragged(self, name: str, x: float, y: float, values: Values) -> Values:
        named = [(part, self._declared.get(part)) for part in name.split()]
        moved = {part: c.nearest(at) for (part, c), at in zip(named, (x, y)) if isinstance(c, Slider | Steps)}
        return moved or (self._drag(name, x, y, values) if self._drag else {})

    def _setup(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "layout": [row.split() for row in self._layout],
            "height": round(self._height * DPI),
            "controls": [control_data(name, control) for name, control in self._declared.items()],
            "backdrop": {name: panel_data(panel)["marks"] for name, panel in self._backdrop.items()},
        }

    def _frame(self) -> dict[str, Any]:
        return {
            "values": {name: self._values[name] for name in self._declared},
            "caption": self.caption,
            "panels": {name: panel_data(panel) for name, panel in self._drawn.items()},
        }

    def __repr__(self) -> str:
        return f"<Explorer: {self.title}. Run this cell to get its controls.>"

    def _repr_mimebundle_(self, **options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The live widget, and a still picture for readers who have no kernel."""
        setting = ", ".join(
            f"{control.label} = {self._values[name]}"
            for name, control in self._declared.items()
            if not isinstance(control, Button)
        )
        with _DRAWING:
            footer = [self.caption, f"Run the cell to get the controls. Shown: {setting}."]
            figure = still(self._panels(), self._layout, self._height, footer)
            bundle = {**self.widget.bundle(), "image/png": png(figure), "text/plain": repr(self)}
        return bundle, png_metadata(figure, f"{self.title}. {self.caption}")
